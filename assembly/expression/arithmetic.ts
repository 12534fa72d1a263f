// The instructions that compute a row from rows.
import { addProduct, Doubles, Ints } from "../arrays";
import { scaledBessel } from "../special/bessel";
import { Block, Operation } from "./code";
import { erf, erfc, exponential, hyperbolicTangent, sine } from "./elementary";

/** @inline */
function onPair(operation: Operation, a: v128, b: v128): v128 {
  if (operation == Operation.Multiply) return f64x2.mul(a, b);
  if (operation == Operation.Divide) return f64x2.div(a, b);
  if (operation == Operation.Minimum) return f64x2.min(a, b);
  if (operation == Operation.Maximum) return f64x2.max(a, b);
  if (operation == Operation.Abs) return f64x2.abs(a);
  if (operation == Operation.Sqrt) return f64x2.sqrt(a);
  if (operation == Operation.Floor) return f64x2.floor(a);
  if (operation == Operation.Ceil) return f64x2.ceil(a);
  if (operation == Operation.Less) return v128.and(f64x2.lt(a, b), f64x2.splat(1));
  if (operation == Operation.LessOrEqual) return v128.and(f64x2.le(a, b), f64x2.splat(1));
  if (operation == Operation.Equal) return v128.and(f64x2.eq(a, b), f64x2.splat(1));
  return v128.and(f64x2.ne(a, b), f64x2.splat(1));
}

/** Inlined with a constant operation, this leaves one tight loop. @inline */
function onRow(operation: Operation, target: Doubles, a: Doubles, b: Doubles): void {
  for (let lane = 0; lane < Block.Lanes; lane += 8) {
    const to = target.from(lane);
    const first = a.from(lane);
    const second = b.from(lane);
    to.setPair(0, onPair(operation, first.pair(0), second.pair(0)));
    to.setPair(2, onPair(operation, first.pair(2), second.pair(2)));
    to.setPair(4, onPair(operation, first.pair(4), second.pair(4)));
    to.setPair(6, onPair(operation, first.pair(6), second.pair(6)));
  }
}

function onNumber(operation: Operation, a: f64, b: f64): f64 {
  if (operation == Operation.Power) return Math.pow(a, b);
  if (operation == Operation.Log) return Math.log(a);
  if (operation == Operation.Cbrt) return Math.cbrt(a);
  if (operation == Operation.Tan) return Math.tan(a);
  if (operation == Operation.Asin) return Math.asin(a);
  if (operation == Operation.Acos) return Math.acos(a);
  if (operation == Operation.Atan2) return Math.atan2(a, b);
  if (operation == Operation.Sinh) return Math.sinh(a);
  if (operation == Operation.Cosh) return Math.cosh(a);
  if (operation == Operation.Asinh) return Math.asinh(a);
  if (operation == Operation.Acosh) return Math.acosh(a);
  if (operation == Operation.Atanh) return Math.atanh(a);
  if (operation == Operation.Bessel) return scaledBessel(a, b);
  return operation == Operation.Erf ? erf(a) : erfc(a);
}

/** target = operation(a, b, c). An operation ignores the operands that it does not have; they are rows all the same. */
export function applyOperation(operation: Operation, target: Doubles, a: Doubles, b: Doubles, c: Doubles): void {
  if (operation == Operation.Multiply) onRow(Operation.Multiply, target, a, b);
  else if (operation == Operation.Divide) onRow(Operation.Divide, target, a, b);
  else if (operation == Operation.Sin || operation == Operation.Cos) sine(target, a, operation == Operation.Cos);
  else if (operation == Operation.Exp) exponential(target, a);
  else if (operation == Operation.Tanh) hyperbolicTangent(target, a);
  else if (operation == Operation.Minimum) onRow(Operation.Minimum, target, a, b);
  else if (operation == Operation.Maximum) onRow(Operation.Maximum, target, a, b);
  else if (operation == Operation.Abs) onRow(Operation.Abs, target, a, b);
  else if (operation == Operation.Sqrt) onRow(Operation.Sqrt, target, a, b);
  else if (operation == Operation.Floor) onRow(Operation.Floor, target, a, b);
  else if (operation == Operation.Ceil) onRow(Operation.Ceil, target, a, b);
  else if (operation == Operation.Less) onRow(Operation.Less, target, a, b);
  else if (operation == Operation.LessOrEqual) onRow(Operation.LessOrEqual, target, a, b);
  else if (operation == Operation.Equal) onRow(Operation.Equal, target, a, b);
  else if (operation == Operation.NotEqual) onRow(Operation.NotEqual, target, a, b);
  else if (operation == Operation.Select) {
    for (let lane = 0; lane < Block.Lanes; lane += 2) {
      target.setPair(lane, v128.bitselect(b.pair(lane), c.pair(lane), f64x2.ne(a.pair(lane), f64x2.splat(0))));
    }
  } else {
    for (let lane = 0; lane < Block.Lanes; lane++) target[lane] = onNumber(operation, a[lane], b[lane]);
  }
}

/** target = constants[0] + the sum of constants[k + 1] terms[k]: one row of a table times a block of cells. */
export function weightedSum(target: Doubles, constants: Doubles, count: i32, terms: Ints): void {
  for (let lane = 0; lane < Block.Lanes; lane += 16) {
    let sum0 = constants.twice(0);
    let sum1 = sum0;
    let sum2 = sum0;
    let sum3 = sum0;
    let sum4 = sum0;
    let sum5 = sum0;
    let sum6 = sum0;
    let sum7 = sum0;
    for (let index = 0; index < count; index++) {
      const term = changetype<Doubles>(terms[index]).from(lane);
      const weight = constants.twice(index + 1);
      sum0 = addProduct(sum0, weight, term.pair(0));
      sum1 = addProduct(sum1, weight, term.pair(2));
      sum2 = addProduct(sum2, weight, term.pair(4));
      sum3 = addProduct(sum3, weight, term.pair(6));
      sum4 = addProduct(sum4, weight, term.pair(8));
      sum5 = addProduct(sum5, weight, term.pair(10));
      sum6 = addProduct(sum6, weight, term.pair(12));
      sum7 = addProduct(sum7, weight, term.pair(14));
    }
    const to = target.from(lane);
    to.setPair(0, sum0);
    to.setPair(2, sum1);
    to.setPair(4, sum2);
    to.setPair(6, sum3);
    to.setPair(8, sum4);
    to.setPair(10, sum5);
    to.setPair(12, sum6);
    to.setPair(14, sum7);
  }
}
