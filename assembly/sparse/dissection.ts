// Nested dissection by coordinates (George, "Nested dissection of a regular finite element mesh").
//
// Each vertex has a record: for each axis a pair of its coordinate and its reach, the largest coordinate among itself
// and its neighbours. A cut at c leaves the vertices with coordinate < c <= reach as a separator, so cuts are chosen and
// made from the records alone, which are read in order and never through the graph.
import { Doubles, Ints, larger, low } from "../arrays";
import { Csr } from "./csr";

const LEAF: i32 = 6;
const MOST_BINS: i32 = 64;
const MOST_ZOOMS: i32 = 12;

/** Histograms of the coordinates and of the reaches, each with a bin at either end for what lies outside. */
const histograms = changetype<Ints>(memory.data(8 * (MOST_BINS + 2), 16));
/** The best cut so far: its cost, its position and its axis. */
const best = changetype<Doubles>(memory.data(24, 8));

/** Fills in one axis of the records of vertices [first, end). */
export function describeVertices(
  first: i32,
  end: i32,
  graph: Csr,
  axes: i32,
  axis: i32,
  coordinate: Doubles,
  records: Doubles,
): void {
  for (let vertex = first; vertex < end; vertex++) {
    let reach = coordinate[vertex];
    for (let entry = graph.rowStart[vertex], last = graph.rowStart[vertex + 1]; entry < last; entry++) {
      reach = larger(reach, coordinate[graph.columns[entry]]);
    }
    const record = records.from(2 * (vertex * axes + axis));
    record[0] = coordinate[vertex];
    record[1] = reach;
  }
}

/** Tries evenly spaced cuts along one axis, closing in on the median where the vertices crowd there. */
function tryAxis(count: i32, pairs: Doubles, stride: i32, axis: i32): void {
  const end = pairs.from(count * stride);
  let least = pairs.pair(0);
  let most = least;
  for (let pair = pairs; pair != end; pair = pair.from(stride)) {
    least = f64x2.pmin(least, pair.pair(0));
    most = f64x2.pmax(most, pair.pair(0));
  }
  const bins = min(MOST_BINS, 4 + (count >> 2));
  const reaches = histograms.from(bins + 2);
  let start = low(least);
  // The odd margin keeps the cuts off the lines of a regular grid, where rounding would decide the side.
  let width = ((low(most) - start) * 1.000123) / bins;
  for (let zoom = 0; zoom < MOST_ZOOMS && width > 1e-300 && isFinite(width); zoom++) {
    for (let bin = 0; bin < 2 * bins + 4; bin++) histograms[bin] = 0;
    const origin = f64x2.splat(start - width * 0.99999);
    const scale = f64x2.splat(1 / width);
    const lowest = f64x2.splat(0);
    const highest = f64x2.splat(bins + 1);
    const toInteger = f64x2.splat(4503599627370496.0);
    for (let pair = pairs; pair != end; pair = pair.from(stride)) {
      const place = f64x2.pmin(highest, f64x2.pmax(lowest, f64x2.mul(f64x2.sub(pair.pair(0), origin), scale)));
      const bin = f64x2.add(f64x2.floor(place), toInteger);
      histograms.advance(i32x4.extract_lane(bin, 0));
      reaches.advance(i32x4.extract_lane(bin, 2));
    }
    let before = 0;
    let left = 0;
    let crowded = -1;
    for (let bin = 0; bin <= bins; bin++) {
      if (histograms[bin] > count >> 2 && before <= count >> 1 && before + histograms[bin] > count >> 1) crowded = bin;
      before += histograms[bin];
      left += reaches[bin];
      if (left == 0 || before == count) continue;
      const cost = (<f64>(before - left) + 0.5) / (<f64>left * <f64>(count - before));
      if (cost >= best[0]) continue;
      best[0] = cost;
      best[1] = low(origin) + (bin + 1) * width;
      best[2] = axis;
    }
    if (crowded < 1 || count < 4 * MOST_BINS) break;
    start = low(origin) + crowded * width;
    width /= bins;
  }
}

/** @inline */
function swapVertices(records: Doubles, stride: i32, order: Ints, first: i32, second: i32): void {
  const one = records.from(first * stride);
  const other = records.from(second * stride);
  for (let offset = 0; offset < stride; offset += 2) {
    const kept = one.pair(offset);
    one.setPair(offset, other.pair(offset));
    other.setPair(offset, kept);
  }
  order.swap(first, second);
}

/** Arranges the vertices as left, right, separator. Returns the sizes of the first two in the halves of the result. */
function partition(count: i32, records: Doubles, stride: i32, order: Ints, axis: i32, cut: f64): i64 {
  const pairs = records.from(2 * axis);
  let left = 0;
  let right = count;
  while (true) {
    while (left < right && pairs[left * stride + 1] < cut) left++;
    while (left < right && pairs[(right - 1) * stride + 1] >= cut) right--;
    if (left == right) break;
    swapVertices(records, stride, order, left++, --right);
  }
  let separator = count;
  for (let vertex = count - 1; vertex >= left; vertex--) {
    if (pairs[vertex * stride] < cut) swapVertices(records, stride, order, vertex, --separator);
  }
  return ((<i64>(separator - left)) << 32) | left;
}

/**
 * Permutes `order`, and the records with it, into an elimination order. Returns the size of the largest part that no
 * cut could split.
 */
export function dissect(count: i32, axes: i32, records: Doubles, order: Ints): i32 {
  const stride = 2 * axes;
  let unsplit = 0;
  while (count > LEAF) {
    best[0] = Infinity;
    for (let axis = 0; axis < axes; axis++) tryAxis(count, records.from(2 * axis), stride, axis);
    if (best[0] == Infinity) break;
    const sizes = partition(count, records, stride, order, <i32>best[2], best[1]);
    const left = <i32>sizes;
    const right = <i32>(sizes >> 32);
    if (max(left, right) == count) break;
    // Recursing into the smaller part only keeps the depth logarithmic.
    if (left > right) {
      unsplit = max(unsplit, dissect(right, axes, records.from(left * stride), order.from(left)));
      count = left;
    } else {
      unsplit = max(unsplit, dissect(left, axes, records, order));
      records = records.from(left * stride);
      order = order.from(left);
      count = right;
    }
  }
  return max(unsplit, count);
}
