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

/** For each row, how many points test it, and which; and in the same order, their weights. */
function byRow(tests: readonly Tabulated[], rowCount: number): { layout: number[]; weights: number[] } {
  const points = Array.from({ length: rowCount }, (): number[] => []);
  const weights = points.map((): number[] => []);
  tests.forEach((own, point) => {
    for (let index = 0; index < own.length; index++) {
      points[own[index][0]].push(point);
      weights[own[index][0]].push(own[index][1]);
    }
  });
  const none: number[] = [];
  return { layout: none.concat(...points.map((own) => [own.length].concat(own))), weights: none.concat(...weights) };
}

/** table[rows[i]] += factor times the sum of tests_i quantity, by a loop in the kernel. */
export function addSums(
  table: Doubles,
  rows: readonly Node[],
  summands: readonly { readonly tests: Tabulated; readonly quantity: Expression }[],
  factor: number,
): Effect {
  const { layout, weights } = byRow(
    summands.map(({ tests }) => tests),
    rows.length,
  );
  return {
    operation: Operation.AddSums,
    rows,
    rowCount: table.length,
    words: [table.address, rows.length],
    buffers: (scope) => [scope.ints(layout).address, scope.doubles(weights.map((weight) => factor * weight)).address],
    operands: [...rows, ...summands.map(({ quantity }) => quantity)],
  };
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
  const trials = new Map([...new Set(factors.map(({ trial }) => trial))].map((trial, place) => [trial, place]));
  const tests = byRow(
    products.map((product) => product.tests),
    rows.length,
  );
  const numbers = new Float64Array(width * trials.size + tests.weights.length);
  trials.forEach((place, trial) => trial.forEach((entry) => (numbers[width * place + entry[0]] = entry[1])));
  numbers.set(tests.weights, width * trials.size);
  const layout = [rows.length, columns.length, products.length, trials.size].concat(
    products.flatMap((product) => [
      product.factors.length,
      ...product.factors.map(({ trial }) => trials.get(trial) ?? 0),
    ]),
    tests.layout,
  );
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
