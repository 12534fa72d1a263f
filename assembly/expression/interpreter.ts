// Runs a program over items, a block at a time. Coefficients, geometry, element matrices, their scatter and the error
// integrals are all such programs; code.ts lists the instructions.
import { Doubles, Ints } from "../arrays";
import { applyOperation, weightedSum } from "./arithmetic";
import { Block, doubles, ints, Operation } from "./code";
import { addProducts, addSums, addToMatrix } from "./contraction";

function isInRange(row: Doubles, bounds: Doubles): bool {
  const least = bounds.twice(0);
  const most = bounds.twice(1);
  let inside = i32x4.splat(-1);
  for (let lane = 0; lane < Block.Lanes; lane += 2) {
    const pair = row.pair(lane);
    inside = v128.and(inside, v128.and(f64x2.ge(pair, least), f64x2.le(pair, most)));
  }
  return i64x2.all_true(inside);
}

function readTable(words: Ints, isInteger: bool): void {
  const stride = words[2];
  const index = ints(words, 3);
  if (isInteger) {
    const target = ints(words, 0);
    const table = ints(words, 1);
    for (let lane = 0; lane < Block.Lanes; lane++) target[lane] = table[index[lane] * stride];
  } else {
    const target = doubles(words, 0);
    const table = doubles(words, 1);
    for (let lane = 0; lane < Block.Lanes; lane += 2) {
      const two = index.from(lane);
      target.setPair(lane, table.two(two[0] * stride, two[1] * stride));
    }
  }
}

/** Neighbouring items mostly lie in the same interval, so that of the last lane is tried first. */
function search(target: Doubles, knots: Doubles, count: i32, values: Doubles): void {
  let low = 0;
  for (let lane = 0; lane < Block.Lanes; lane++) {
    const value = values[lane];
    if (!(knots[low] <= value && (low == count - 1 || value < knots[low + 1]))) {
      low = 0;
      for (let high = count; high - low > 1;) {
        const middle = (low + high) >> 1;
        if (knots[middle] <= value) low = middle;
        else high = middle;
      }
    }
    target[lane] = f64(low);
  }
}

function readEntries(target: Doubles, table: Doubles, indices: Doubles): void {
  for (let lane = 0; lane < Block.Lanes; lane++) target[lane] = table[i32(indices[lane])];
}

function writeTable(words: Ints, lanes: i32, isAdded: bool): void {
  const table = doubles(words, 0);
  const stride = words[1];
  const index = ints(words, 2);
  const value = doubles(words, 3);
  for (let lane = 0; lane < lanes; lane++) {
    const entry = table.from(index[lane] * stride);
    entry[0] = isAdded ? entry[0] + value[lane] : value[lane];
  }
}

/** Runs code[from..] on `lanes` items from `first`. Returns where a Pause or a failed Check stands, or -1. */
export function runBlock(code: Ints, length: i32, from: i32, first: i32, lanes: i32): i32 {
  for (let place = from; place < length; place += code[place + 1]) {
    const operation = code[place];
    const words = code.from(place + 2);
    const count = code[place + 1] - 2;
    if (operation == Operation.Sum) {
      weightedSum(doubles(words, 0), doubles(words, 1), count - 2, words.from(2));
    } else if (operation < Operation.Sum) {
      const second = doubles(words, min(2, count - 1));
      applyOperation(operation, doubles(words, 0), doubles(words, 1), second, doubles(words, count - 1));
    } else if (operation == Operation.Lookup || operation == Operation.Gather) {
      readTable(words, operation == Operation.Lookup);
    } else if (operation == Operation.Search) {
      search(doubles(words, 0), doubles(words, 1), words[2], doubles(words, 3));
    } else if (operation == Operation.Entry) {
      readEntries(doubles(words, 0), doubles(words, 1), doubles(words, 3));
    } else if (operation == Operation.Check) {
      if (!isInRange(doubles(words, 1), doubles(words, 0))) return place;
    } else if (operation == Operation.Store || operation == Operation.Add) {
      writeTable(words, lanes, operation == Operation.Add);
    } else if (operation == Operation.AddToMatrix) {
      addToMatrix(words, count, lanes);
    } else if (operation == Operation.AddProducts) {
      addProducts(words, lanes);
    } else if (operation == Operation.AddSums) {
      addSums(words, lanes);
    } else if (operation == Operation.Item) {
      const target = ints(words, 0);
      for (let lane = 0; lane < Block.Lanes; lane++) target[lane] = first + min(lane, lanes - 1);
    } else if (operation == Operation.Total) {
      const value = doubles(words, 1);
      let sum: f64 = 0;
      for (let lane = 0; lane < lanes; lane++) sum += value[lane];
      const slot = doubles(words, 0);
      slot[0] += sum;
    } else {
      return place;
    }
  }
  return -1;
}

/** Runs blocks [first, end) of `count` items, and sets `isLeft` for each that stops early. */
export function runBlocks(code: Ints, length: i32, first: i32, end: i32, count: i32, isLeft: Ints): void {
  for (let block = first; block < end; block++) {
    const item = block * Block.Lanes;
    isLeft[block] = i32(runBlock(code, length, 0, item, min(Block.Lanes, count - item)) >= 0);
  }
}
