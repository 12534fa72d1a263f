// The instruction set of the block interpreter.
//
// A row holds one value for each of LANES items (cells, facets, points): doubles, or integers for an index. An
// instruction is its operation, its length in words, then the words listed below. Rows and tables go by their addresses.
import { Doubles, Ints } from "../arrays";

export const enum Block {
  Lanes = 64,
}

export const enum Contraction {
  /** How many columns of an element matrix are summed together. Rows of trial values are padded to a multiple of it. */
  Width = 8,
}

export const enum Operation {
  // target, then one to three operands
  Multiply,
  Divide,
  Minimum,
  Maximum,
  Less,
  LessOrEqual,
  Equal,
  NotEqual,
  Select,
  Abs,
  Sqrt,
  Floor,
  Ceil,
  Sin,
  Cos,
  Exp,
  // the same, computed one lane at a time
  Power,
  Log,
  Cbrt,
  Tan,
  Asin,
  Acos,
  Atan2,
  Sinh,
  Cosh,
  Tanh,
  Asinh,
  Acosh,
  Atanh,
  Erf,
  Erfc,
  Bessel,
  /** target, constants (a bias, then a weight for each term), terms */
  Sum,
  /** target: the numbers of the block's items. Lanes past the last item repeat it. */
  Item,
  /** target, table, stride, index: an integer from a table */
  Lookup,
  /** target, table, stride, index: a double from a table */
  Gather,
  /** target, knots, their count, value: the number of the last knot that is not above the value, or 0, as a double */
  Search,
  /** target, table, its length, index: a double from a table, at an index that is a double */
  Entry,
  /** Returns to the caller, who fills a row. */
  Pause,
  /** constants (least, most), value: returns to the caller if a lane is out of range */
  Check,
  /** table, stride, index, value */
  Store,
  /** table, stride, index, value */
  Add,
  /** rowStart, columns, values, row index, then pairs of a column index and a value */
  AddToMatrix,
  /** rowStart, columns, values, layout, numbers, scratch, row indices, column indices, coefficients */
  AddProducts,
  /** table, the number of rows, layout, weights, row indices, quantities */
  AddSums,
  /** slot, value: adds all lanes to the slot */
  Total,
}

/** @inline */
export function doubles(words: Ints, index: i32): Doubles {
  return changetype<Doubles>(words[index]);
}

/** @inline */
export function ints(words: Ints, index: i32): Ints {
  return changetype<Ints>(words[index]);
}
