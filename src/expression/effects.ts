// What a program does with the values that it computes.
import type { Doubles, Scope } from "../../bindings/blocks.js";
import { Contraction, type Csr, Operation } from "../../bindings/generated/kernels.js";
import type { Expression, Node } from "./graph.js";

/** An instruction without a result: fixed words, followed by the rows of its operands. */
export interface Effect {
  readonly operation: Operation;
  readonly words: readonly number[];
  readonly operands: readonly Expression[];
  /** Further words: the addresses of memory that each program needs for itself. */
  buffers?(scope: Scope): number[];
  /** For one that adds to rows of a vector or a matrix: which, and how many there are. */
  readonly rows?: readonly Node[];
  readonly rowCount?: number;
}

/** table[index * stride + offset] = value */
export function store(table: Doubles, index: Node, value: Expression, stride = 1, offset = 0): Effect {
  return { operation: Operation.Store, words: [table.part(offset).address, stride], operands: [index, value] };
}

/** table[index] += value */
export function addTo(table: Doubles, index: Node, value: Expression): Effect {
  const words = [table.address, 1];
  return { operation: Operation.Add, words, operands: [index, value], rows: [index], rowCount: table.length };
}

/** matrix(row, columns[k]) += values[k]. The pattern must hold these entries. */
export function addToMatrix(matrix: Csr, row: Node, columns: readonly Node[], values: readonly Expression[]): Effect {
  return {
    operation: Operation.AddToMatrix,
    rows: [row],
    rowCount: matrix.size,
    words: [matrix.rowStart.address, matrix.columns.address, matrix.values.address],
    operands: [row, ...columns.flatMap((column, index) => (values[index] === 0 ? [] : [column, values[index]]))],
  };
}

/** The numbers that some test or trial functions have at a point. Those that are left out are 0. */
type Tabulated = readonly (readonly [index: number, value: number])[];

/** tests (x) the sum of coefficient trial: a matrix of rank one. */
export interface OuterProduct {
  readonly tests: Tabulated;
  readonly factors: readonly { readonly trial: Tabulated; readonly coefficient: Expression }[];
}

/** matrix(rows, columns) += the sum of the products, by a loop in the kernel. contraction.ts there has the layout. */
export function addProducts(
  matrix: Csr,
  rows: readonly Node[],
  columns: readonly Node[],
  products: readonly OuterProduct[],
): Effect {
  const width = Contraction.Width * Math.ceil(columns.length / Contraction.Width);
  const factors = products.flatMap((product) => product.factors);
  const byRow = rows.map((): [product: number, weight: number][] => []);
  products.forEach(({ tests }, product) => tests.forEach(([row, weight]) => byRow[row].push([product, weight])));
  const weights = byRow.flat().map(([, weight]) => weight);
  const numbers = new Float64Array(width * factors.length + weights.length);
  factors.forEach(({ trial }, factor) =>
    trial.forEach(([column, value]) => (numbers[width * factor + column] = value)),
  );
  numbers.set(weights, width * factors.length);
  const layout = [
    ...[rows.length, columns.length, products.length, factors.length],
    ...products.map((product) => product.factors.length),
    ...byRow.flatMap((entries) => [entries.length, ...entries.map(([product]) => product)]),
  ];
  return {
    operation: Operation.AddProducts,
    rows,
    rowCount: matrix.size,
    words: [matrix.rowStart.address, matrix.columns.address, matrix.values.address],
    buffers: (scope) =>
      [scope.ints(layout), scope.doubles(numbers), scope.rawDoubles(width * (products.length + 1))].map(
        ({ address }) => address,
      ),
    operands: [...rows, ...columns, ...factors.map(({ coefficient }) => coefficient)],
  };
}

/** totals[slot] += the sum of value over all items */
export function total(totals: Doubles, slot: number, value: Expression): Effect {
  return { operation: Operation.Total, words: [totals.part(slot).address], operands: [value] };
}
