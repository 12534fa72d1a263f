// The one handler of constraints: Dirichlet values, given jumps and slip, for any unknowns in any dimension. Periodic
// images need none, since they share their degrees of freedom.
//
// States and right-hand sides always have their components along the axes. Only a condensed matrix is in the local frames.
import { type Doubles, withScope } from "../../bindings/blocks.js";
import { type Csr, eliminateKnown } from "../../bindings/generated/kernels.js";
import { inShares } from "../../bindings/team.js";
import type { Clock } from "../expression/graph.js";
import type { LinearSolver } from "../linalg/automatic.js";
import { axisVector } from "../mesh/mapping.js";
import { givenValuesOf } from "./dirichlet.js";
import type { DofMap } from "./dof-map.js";
import { resolved, type Constraint, wallNormals } from "./slip.js";
import { Timed } from "./timed.js";

/** By degree of freedom. */
export type FixedValues = ReadonlyMap<number, number>;

type Frame = readonly (readonly number[])[];

/** Replaces entries `start`, `start + stride`, ... by their components in a frame, or goes back. */
function rotate(entries: Float64Array, start: number, stride: number, frame: Frame, isBack = false): void {
  const old = frame.map((_, k) => entries[start + k * stride]);
  frame.forEach((_, i) => {
    entries[start + i * stride] = old.reduce((sum, value, k) => sum + value * (isBack ? frame[k][i] : frame[i][k]), 0);
  });
}

/** Turns A x = b into the system for x less the known values: their rows become trivial, and their columns move into b. */
export function eliminate(matrix: Csr, known: FixedValues, rhs?: Doubles): void {
  withScope((scope) => {
    const values = scope.doubles(matrix.size);
    const isFixed = scope.ints(matrix.size);
    const valueView = values.view;
    const flags = isFixed.view;
    for (const [dof, value] of known) {
      if (rhs) valueView[dof] = value;
      flags[dof] = 1;
    }
    inShares(matrix.size, (first, end) => eliminateKnown(first, end, matrix, isFixed, values, rhs ?? values));
  });
}

export class Constraints {
  /** By the first degree of freedom of a vector at a node. Its rows are the directions of the components. */
  readonly frames = new Map<number, Frame>();
  /** The constrained degrees of freedom: those that are given, which are the same at all times, and any that are pinned. */
  fixed: Int32Array;
  readonly #given: Int32Array;
  #pinned: FixedValues = new Map();
  readonly #values: Timed<FixedValues>;

  constructor(dofs: DofMap, clock: Clock) {
    const given = dofs.unknowns.flatMap((unknown) => dofs.componentsOf(unknown).flatMap(givenValuesOf));
    const walls = dofs.unknowns.flatMap((unknown) => {
      const [first] = dofs.componentsOf(unknown);
      return Array.from(wallNormals(unknown), ([node, normals]) => ({ first: first.dofOf(node), normals }));
    });
    const withWalls = (values: Map<number, number>): FixedValues => {
      for (const { first, normals } of walls) this.#addWall(values, first, normals);
      return values;
    };
    const pattern = withWalls(new Map(given.flatMap((list) => list.dofs.map((dof) => [dof, 0]))));
    this.fixed = this.#given = Int32Array.from(pattern.keys());
    this.#values = new Timed(clock, () => {
      const values = new Map<number, number>();
      for (const list of given) list.evaluate().view.forEach((value, index) => values.set(list.dofs[index], value));
      return withWalls(values);
    });
  }

  /** Dirichlet values come first, and the walls take what freedom those leave. */
  #addWall(values: Map<number, number>, first: number, normals: Frame): void {
    const dimension = normals[0].length;
    const constraints: Constraint[] = [];
    for (let axis = 0; axis < dimension; axis++) {
      const value = values.get(first + axis);
      if (value !== undefined) constraints.push({ direction: axisVector(dimension, axis), value });
      values.delete(first + axis);
    }
    const local = resolved([...constraints, ...normals.map((direction) => ({ direction, value: 0 }))], dimension);
    local.values.forEach((value, component) => value !== undefined && values.set(first + component, value));
    if (local.frame) this.frames.set(first, local.frame);
  }

  /** In the local frames. */
  valuesAt(time: number): FixedValues {
    const given = this.#values.at(time);
    return this.#pinned.size > 0 ? new Map([...given, ...this.#pinned]) : given;
  }

  /** Holds some further degrees of freedom, as a bound does, in place of those that were pinned before. */
  pin(values: FixedValues): void {
    this.#pinned = values;
    this.fixed = Int32Array.from([...this.#given, ...values.keys()]);
  }

  #inFrames<Result>(vector: Doubles, work: () => Result): Result {
    const turn = (isBack: boolean): void => {
      const { view } = vector;
      for (const [first, frame] of this.frames) rotate(view, first, 1, frame, isBack);
    };
    turn(false);
    try {
      return work();
    } finally {
      turn(true);
    }
  }

  /** Gives a state some values of the constrained components. */
  impose(values: FixedValues, state: Doubles): void {
    this.#inFrames(state, () => {
      const { view } = state;
      for (const [dof, value] of values) view[dof] = value;
    });
  }

  /** What a state lacks of some values. */
  gaps(values: FixedValues, state: Doubles): FixedValues {
    return this.#inFrames(state, () => {
      const { view } = state;
      return new Map(Array.from(values, ([dof, value]) => [dof, value - view[dof]]));
    });
  }

  #zero({ view }: Doubles): void {
    const { fixed } = this;
    for (let index = 0; index < fixed.length; index++) view[fixed[index]] = 0;
  }

  /** Sets the constrained components to 0. */
  clear(vector: Doubles): void {
    this.#inFrames(vector, () => this.#zero(vector));
  }

  /** A := Q A Q^T. The components of a node are neighbours, and have the same columns. */
  #rotateMatrix(matrix: Csr): void {
    const rowStart = matrix.rowStart.view;
    const columns = matrix.columns.view;
    const values = matrix.values.view;
    for (const [first, frame] of this.frames) {
      const length = rowStart[first + 1] - rowStart[first];
      for (let entry = rowStart[first]; entry < rowStart[first + 1]; entry++) rotate(values, entry, length, frame);
      for (const row of columns.subarray(rowStart[first], rowStart[first + 1]))
        rotate(values, columns.indexOf(first, rowStart[row]), 1, frame);
    }
  }

  /** Takes the constraints into a matrix. With `lifted`, its right-hand side becomes that for the solution less the values. */
  condense(matrix: Csr, lifted?: { readonly rhs: Doubles; readonly values: FixedValues }): void {
    this.#rotateMatrix(matrix);
    if (lifted) this.#inFrames(lifted.rhs, () => eliminate(matrix, lifted.values, lifted.rhs));
    else eliminate(matrix, new Map(Array.from(this.fixed, (dof) => [dof, 0])));
  }

  /** With a solver for a condensed matrix, replaces a right-hand side by the change that keeps the constraints. */
  solve(solver: LinearSolver, vector: Doubles): ReturnType<LinearSolver["solve"]> {
    return this.#inFrames(vector, () => {
      this.#zero(vector);
      return solver.solve(vector);
    });
  }
}
