// The hierarchical basis of nested meshes (Yserentant, "On the multi-level splitting of finite element spaces"; Li, Chen
// and Wu, "Generalized Difference Methods for Differential Equations", section 8.7).
//
// S takes hierarchical coefficients to nodal values: level by level, each new unknown gains half the values of the two
// ends of its edge. An iteration on S^T A S is the same iteration on A with a preconditioner, which is the form used here.
import { type Doubles, type Scope, withScope } from "../../bindings/blocks.js";
import { addProductTo, combine, type Csr, multiplyEntries } from "../../bindings/generated/kernels.js";
import { indicesWhere } from "../mesh/cells.js";
import { directSolver } from "./direct.js";
import { inverted, type Preconditioner } from "./preconditioners.js";
import { galerkinProduct } from "./product.js";
import { canonical, copyOf, diagonalOf, transposed } from "./storage.js";

export interface Hierarchy {
  /** For each unknown, the refinement that made it; 0 on the coarsest mesh. */
  readonly levels: ArrayLike<number>;
  /** For each unknown, the two at the ends of the edge that it halves; -1 for an end that is no unknown, and on level 0. */
  readonly parents: ArrayLike<number>;
}

interface Level {
  /** Its own unknowns, among those of all levels up to it. */
  readonly own: Csr;
  readonly ownTransposed: Csr;
  /** From the level below; undefined on the coarsest. */
  readonly interpolation: Csr | undefined;
  readonly restriction: Csr | undefined;
  /** The nodal matrix of all levels up to this one. */
  readonly matrix: Csr;
}

/** A matrix with equal weights in each row's columns. */
function averaging(
  scope: Scope,
  rowCount: number,
  columnsOf: (row: number) => number[],
  weightOf: (row: number) => number,
): Csr {
  const rowStart = new Int32Array(rowCount + 1);
  const columns = new Int32Array(2 * rowCount);
  const values = new Float64Array(2 * rowCount);
  for (let row = 0, count = 0; row < rowCount; row++) {
    for (const column of columnsOf(row)) [columns[count], values[count++]] = [column, weightOf(row)];
    rowStart[row + 1] = count;
  }
  return {
    size: rowCount,
    rowStart: scope.ints(rowStart),
    columns: scope.ints(columns),
    values: scope.doubles(values),
  };
}

/** From the coarsest level to the finest. */
function buildLevels(scope: Scope, finest: Csr, { levels, parents }: Hierarchy): Level[] {
  const built: Level[] = [];
  const numbers = [...new Set(Array.from(levels))].sort((a, b) => b - a);
  const placeOf = new Int32Array(finest.size);
  let unknowns = indicesWhere(finest.size, () => true);
  let matrix = finest;
  for (const level of numbers) {
    const present = unknowns;
    const isNew = (row: number): boolean => levels[present[row]] === level;
    unknowns = present.filter((_, row) => !isNew(row));
    for (const group of [unknowns, present.filter((_, row) => isNew(row))])
      group.forEach((unknown, place) => (placeOf[unknown] = place));
    const own = averaging(
      scope,
      matrix.size,
      (row) => (isNew(row) ? [placeOf[present[row]]] : []),
      () => 1,
    );
    const ownTransposed = transposed(scope, own, present.length - unknowns.length);
    const sources = (row: number): number[] => {
      const unknown = present[row];
      return (isNew(row) ? [parents[2 * unknown], parents[2 * unknown + 1]] : [unknown]).flatMap((end) =>
        end < 0 ? [] : placeOf[end],
      );
    };
    const interpolation =
      unknowns.length > 0 ? averaging(scope, matrix.size, sources, (row) => (isNew(row) ? 0.5 : 1)) : undefined;
    built.unshift({
      own,
      ownTransposed,
      interpolation,
      restriction: interpolation && transposed(scope, interpolation, unknowns.length),
      matrix,
    });
    if (interpolation) matrix = galerkinProduct(scope, matrix, interpolation, unknowns.length);
  }
  return built;
}

/** Solves, in place, with the block of S^T A S that belongs to a level, or with its diagonal. */
function blockSolver(scope: Scope, { own, ownTransposed, matrix }: Level, isExact: boolean): (vector: Doubles) => void {
  const block = canonical(scope, galerkinProduct(scope, matrix, own, ownTransposed.size));
  if (isExact) return directSolver(scope, block, {}).inverse.apply;
  const inverse = inverted(diagonalOf(scope, block));
  return (vector) => multiplyEntries(vector.length, vector, vector, inverse);
}

function product(scope: Scope, matrix: Csr, vector: Doubles): Doubles {
  const result = scope.doubles(matrix.size);
  addProductTo(matrix, vector, result);
  return result;
}

/**
 * Corrects level by level from the coarsest. With a `relaxation` each level sees the corrections before it and is solved
 * exactly, which is block SOR. Without, they are independent and scaled by their diagonals, but for the coarsest.
 */
export function hierarchicalBasis(
  scope: Scope,
  finest: Csr,
  hierarchy: Hierarchy,
  relaxation?: number,
): Preconditioner {
  return buildLevels(scope, finest, hierarchy).reduce<Preconditioner | undefined>((below, level) => {
    const { own, ownTransposed, interpolation, restriction, matrix } = level;
    const solveBlock = blockSolver(scope, level, relaxation !== undefined || !below);
    return (residual, result) =>
      withScope((scratch) => {
        let left = residual;
        result.view.fill(0);
        if (below && interpolation && restriction) {
          const coarse = scratch.rawDoubles(restriction.size);
          below(product(scratch, restriction, residual), coarse);
          addProductTo(interpolation, coarse, result);
          if (relaxation !== undefined)
            combine(matrix.size, (left = copyOf(scratch, residual)), 1, residual, -1, product(scratch, matrix, result));
        }
        const change = product(scratch, ownTransposed, left);
        solveBlock(change);
        combine(change.length, change, relaxation ?? 1, change, 0, change);
        addProductTo(own, change, result);
      });
  }, undefined) as Preconditioner;
}
