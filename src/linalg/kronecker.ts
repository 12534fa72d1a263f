// Fast diagonalisation: Lynch, Rice and Thomas, "Direct solution of partial difference equations by tensor product methods".
import { type Doubles, inRanges, type Scope } from "../../bindings/blocks.js";
import { transformAxis } from "../../bindings/generated/kernels.js";
import { symmetricEigen } from "./dense.js";

/** The operator mass^-1 stiffness along one axis. The stiffness is symmetric, and the mass diagonal. */
export interface AxisOperator {
  readonly stiffness: readonly Float64Array[];
  readonly mass: Float64Array;
}

export interface KroneckerSolver {
  /** An entry for each crossing, with the first axis running fastest. What lies between the axes' ends must stay 0. */
  readonly values: Doubles;
  readonly strides: readonly number[];
  /** Replaces the values by the solution. */
  solve(): void;
}

const padded = (size: number): number => 4 * Math.ceil(size / 4);

function diagonalised(
  scope: Scope,
  { stiffness, mass }: AxisOperator,
): { eigenvalues: Float64Array; panels: Doubles[] } {
  const size = padded(mass.length);
  const roots = mass.map(Math.sqrt);
  const { values, vectors } = symmetricEigen(
    stiffness.map((row, i) => row.map((entry, j) => entry / (roots[i] * roots[j]))),
  );
  const panels = [0, 1].map(() => scope.doubles(size * size));
  const [forward, backward] = panels.map(({ view }) => view);
  const placeOf = (row: number, column: number): number => (row - (row % 4)) * size + 4 * column + (row % 4);
  vectors.forEach((vector, mode) =>
    vector.forEach((entry, node) => {
      forward[placeOf(mode, node)] = entry * roots[node];
      backward[placeOf(node, mode)] = entry / roots[node];
    }),
  );
  return { eigenvalues: values, panels };
}

/** For the sum of the operators of two or three axes, and `shift`. An operator that is listed twice is diagonalised once. */
export function kroneckerSolver(scope: Scope, axes: readonly AxisOperator[], shift: number): KroneckerSolver {
  const known = new Map(Array.from(new Set(axes), (axis) => [axis, diagonalised(scope, axis)]));
  const bases = axes.map((axis) => known.get(axis) as ReturnType<typeof diagonalised>);
  const sizes = axes.map(({ mass }) => padded(mass.length));
  const total = sizes.reduce((product, size) => product * size);
  const values = scope.doubles(total);
  const other = scope.rawDoubles(total);
  const buffer = scope.rawDoubles(16 * Math.max(...sizes));
  const divide = (view: Float64Array): void => {
    const [xs, ys, zs = Float64Array.of(0)] = bases.map(({ eigenvalues }) => eigenvalues);
    for (let k = 0; k < zs.length; k++) {
      for (let j = 0; j < ys.length; j++) {
        const start = sizes[0] * (j + sizes[1] * k);
        const rest = ys[j] + zs[k] + shift;
        for (let i = 0; i < xs.length; i++) view[start + i] /= xs[i] + rest;
      }
    }
  };
  return {
    values,
    strides: [1, sizes[0], sizes[0] * sizes[1]].slice(0, axes.length),
    solve() {
      // An even number of products cancels their signs, and ends where it began.
      let source = values;
      let target = other;
      for (const way of [0, 1]) {
        for (let axis = axes.length - 1; axis >= 0; axis--) {
          const size = sizes[axis];
          const rest = total / sizes[axis];
          inRanges(
            rest,
            (first, end) => transformAxis(first, end, size, rest, bases[axis].panels[way], source, target, buffer),
            64,
          );
          [source, target] = [target, source];
        }
        if (way === 0) divide(source.view);
      }
    },
  };
}
