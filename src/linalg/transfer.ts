// Copies between a caller's arrays and WASM memory.
import type { Doubles, Scope } from "../../bindings/blocks.js";
import { largestMagnitude } from "../../bindings/generated/kernels.js";
import { check, checkNumbers, invalid, isList, list } from "../errors/validate.js";
import { overflow } from "./factor.js";

/** An array of numbers, or a typed array. It is never changed. */
export type Vector = ArrayLike<number>;

/**
 * Checks the length, and for a plain array the entries. A Float64Array is not read: its entries are checked where a
 * kernel reads them anyway.
 */
export function checkLength(given: unknown, field: string, length?: number): Float64Array {
  if (!(given instanceof Float64Array)) return Float64Array.from(checkNumbers(given, field, length));
  if (length !== undefined && given.length !== length) throw invalid(field, `must have ${length} entries`, given);
  return given;
}

export function isFinite(block: Doubles): boolean {
  return !Number.isNaN(largestMagnitude(block.length, block));
}

export function uploadVector(scope: Scope, given: unknown, field: string, length?: number): Doubles {
  const block = scope.doubles(checkLength(given, field, length));
  if (!isFinite(block)) checkNumbers(given, field);
  return block;
}

/** Has `solve` replace one right-hand side, or a list of them, by the solutions, and returns those in the same form. */
export function solveEach(
  scope: Scope,
  size: number,
  rhs: unknown,
  solve: (vectors: Doubles) => void,
): Float64Array | Float64Array[] {
  const entries = check(list, rhs, "rhs");
  const isMany = isList(entries[0]);
  const fields = isMany ? Array.from(entries, (_, index) => `rhs[${index}]`) : ["rhs"];
  const given = fields.map((field, index) => checkLength(isMany ? entries[index] : entries, field, size));
  const vectors = scope.rawDoubles(size * given.length);
  given.forEach((vector, index) => vectors.view.set(vector, index * size));
  if (!isFinite(vectors)) given.forEach((vector, index) => checkNumbers(vector, fields[index]));
  solve(vectors);
  if (!isFinite(vectors)) throw overflow();
  const solutions = given.map((_, index) => vectors.part(index * size, size).copy());
  return isMany ? solutions : solutions[0];
}
