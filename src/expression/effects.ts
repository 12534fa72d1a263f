// What a program does with the values that it computes.
import type { Doubles } from "../../bindings/blocks.js";
import { type Csr, Operation } from "../../bindings/generated/kernels.js";
import type { Expression, Node } from "./graph.js";

/** An instruction without a result: fixed words, followed by the rows of its operands. */
export interface Effect {
  readonly operation: Operation;
  readonly words: readonly number[];
  readonly operands: readonly Expression[];
  /** For one that adds to a row, its first operand: how many there are. */
  readonly rowCount?: number;
}

/** table[index * stride + offset] = value */
export function store(table: Doubles, index: Node, value: Expression, stride = 1, offset = 0): Effect {
  return { operation: Operation.Store, words: [table.part(offset).address, stride], operands: [index, value] };
}

/** table[index] += value */
export function addTo(table: Doubles, index: Node, value: Expression): Effect {
  return { operation: Operation.Add, words: [table.address, 1], operands: [index, value], rowCount: table.length };
}

/** matrix(row, columns[k]) += values[k]. The pattern must hold these entries. */
export function addToMatrix(matrix: Csr, row: Node, columns: readonly Node[], values: readonly Expression[]): Effect {
  return {
    operation: Operation.AddToMatrix,
    rowCount: matrix.size,
    words: [matrix.rowStart.address, matrix.columns.address, matrix.values.address],
    operands: [row, ...columns.flatMap((column, index) => (values[index] === 0 ? [] : [column, values[index]]))],
  };
}

/** totals[slot] += the sum of value over all items */
export function total(totals: Doubles, slot: number, value: Expression): Effect {
  return { operation: Operation.Total, words: [totals.part(slot).address], operands: [value] };
}
