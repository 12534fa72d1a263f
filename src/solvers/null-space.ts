// The null space of a steady problem: parts of the mesh on which nothing fixes the level of a component. These are pure
// Neumann and periodic problems, and the pressure of an enclosed flow.
//
// It solves the bordered system  A x + w lambda = b,  w . u = 0,  where w has the integrals of the basis functions on a
// part: the mean is 0, and lambda is a uniform source that takes up any imbalance of the data. A spring at one degree of
// freedom of each part makes A regular, and lambda is what leaves that spring without a load.
import { type Doubles, inRanges, withScope } from "../../bindings/blocks.js";
import { type Csr, joinComponents, numberComponents } from "../../bindings/generated/kernels.js";
import type { Assembler } from "../assemble/assembler.js";
import type { Discrete } from "../assemble/discrete.js";
import type { Component } from "../assemble/dof-map.js";
import { solveDense } from "../linalg/dense.js";
import { cellOfFacet, groupedBy } from "../mesh/cells.js";
import { basisIntegrals } from "../space/integrals.js";
import { oneNorm } from "../linalg/storage.js";

export interface FreePart {
  readonly component: Component;
  /** The connected part of the matrix that it lies in. Other components may be free there too. */
  readonly group: number;
  /** The degree of freedom that has the spring. */
  readonly pin: number;
  /** Whether its equations add up to 0, and whether a constant solves them. At least one of these holds. */
  readonly keepsTotal: boolean;
  readonly keepsConstant: boolean;
}

/** The connected part of each row; undefined if there is only one. */
function groupsOf(matrix: Csr): { groupOf: Int32Array | undefined; count: number } {
  return withScope((scope) => {
    const link = scope.rawInts(matrix.size);
    inRanges(matrix.size, (first, end) => joinComponents(first, end, matrix, link));
    const count = numberComponents(matrix.size, link);
    return { groupOf: count > 1 ? link.copy() : undefined, count };
  });
}

function isDifference({ block: { numbering, start, width } }: Component, dof: number): boolean {
  return numbering.relations?.links.has(Math.floor((dof - start) / width)) ?? false;
}

/** The degrees of freedom of a component that hold its level by themselves. A given jump does not. */
function levelFixingDofs({ constraints }: Discrete, component: Component): number[] {
  const { block, unknown } = component;
  const { nodes, stride, mesh } = unknown.space;
  const end = component.dofAt(block.numbering.count);
  const inFrames = [...constraints.frames].flatMap(([first, frame]) => frame.map((_, axis) => first + axis));
  const isOwn = (dof: number): boolean =>
    dof >= block.start && dof < end && (dof - component.dofAt(0)) % block.width === 0 && !isDifference(component, dof);
  const atOpenings = Array.from(unknown.openFacets ?? [], (facet) =>
    component.dofOf(nodes[cellOfFacet(mesh.geometry, facet) * stride]),
  );
  return [...constraints.fixed, ...inFrames, ...atOpenings].filter(isOwn);
}

function freePartsOf(
  discrete: Discrete,
  component: Component,
  { exclusions }: Assembler,
  { groupOf, count }: ReturnType<typeof groupsOf>,
): FreePart[] {
  const determined = new Set(levelFixingDofs(discrete, component).map((dof) => groupOf?.[dof] ?? 0));
  if (determined.size === count) return [];
  const { space, openFacets } = component.unknown;
  const levels = openFacets ? undefined : exclusions.right?.view;
  const totals = openFacets ? undefined : exclusions.left?.view;
  const parts = new Map<number, { pin: number; keepsTotal: boolean; keepsConstant: boolean }>();
  for (let node = 0; node < space.valueCount; node++) {
    const dof = component.dofOf(node);
    const group = groupOf?.[dof] ?? 0;
    if (dof < 0 || determined.has(group)) continue;
    const part = parts.get(group) ?? { pin: Infinity, keepsTotal: true, keepsConstant: true };
    if (!isDifference(component, dof)) part.pin = Math.min(part.pin, dof);
    part.keepsTotal &&= !totals?.[dof];
    part.keepsConstant &&= !levels?.[dof];
    parts.set(group, part);
  }
  return Array.from(parts, ([group, part]) => ({ ...part, group, component })).filter(
    ({ keepsTotal, keepsConstant }) => keepsTotal || keepsConstant,
  );
}

/** Undefined if there is none. The assembler must hold a matrix with its exclusions. */
export function nullSpaceOf(discrete: Discrete, assembler: Assembler): NullSpace | undefined {
  const groups = groupsOf(assembler.matrix);
  const parts = discrete.dofs.components.flatMap((component) => freePartsOf(discrete, component, assembler, groups));
  return parts.length > 0 ? new NullSpace(discrete, parts, groups.groupOf, assembler.isLinear) : undefined;
}

type Vector = Float64Array;

export class NullSpace {
  /** The part of each degree of freedom, or -1. */
  readonly partOf: Int32Array;
  /** By part: its measure; lambda, summed over all solves; and the largest sum of |b| that a solve has seen. */
  readonly measures: Vector;
  readonly densities: Vector;
  readonly grossLoads: Vector;
  readonly #weights: Vector;
  /** The degrees of freedom of the constant 1: slopes and differences have 0. */
  readonly #constant: Vector;
  readonly #integrals = new Map<Component, Vector>();

  constructor(
    private readonly discrete: Discrete,
    readonly parts: readonly FreePart[],
    private readonly groupOf: Int32Array | undefined,
    private readonly isLinear: boolean,
  ) {
    const { size } = discrete.dofs;
    this.partOf = new Int32Array(size).fill(-1);
    this.#weights = new Float64Array(size);
    this.#constant = new Float64Array(size);
    for (const component of new Set(parts.map((part) => part.component))) {
      const partIn = new Map(
        parts.flatMap((part, index) => (part.component === component ? [[part.group, index]] : [])),
      );
      const integrals = withScope((scope) => basisIntegrals({ ...component.resident, scope }).copy());
      this.#integrals.set(component, integrals);
      integrals.forEach((weight, node) => {
        const isValue = node < component.unknown.space.valueCount;
        for (const [dof, share] of component.expansionOf(node)) {
          this.partOf[dof] = partIn.get(groupOf?.[dof] ?? 0) ?? -1;
          this.#weights[dof] += share * weight;
          this.#constant[dof] = Number(isValue && !isDifference(component, dof));
        }
      });
    }
    this.measures = this.#totals(this.#weights, this.#constant);
    this.densities = new Float64Array(parts.length);
    this.grossLoads = new Float64Array(parts.length);
  }

  /** The sum of values times factors over each part. */
  #totals(values: Vector, factors: Vector): Vector {
    const sums = new Float64Array(this.parts.length);
    this.partOf.forEach((part, dof) => part >= 0 && (sums[part] += factors[dof] * values[dof]));
    return sums;
  }

  addSprings(matrix: Csr): void {
    const rowStart = matrix.rowStart.view;
    const values = matrix.values.view;
    for (const { pin } of this.parts) {
      const row = values.subarray(rowStart[pin], rowStart[pin + 1]);
      // A lone degree of freedom, as on one periodic cell, has no couplings to take a size from.
      const stiffness = row.length === 1 ? 1 : oneNorm(row);
      values[matrix.columns.view.indexOf(pin, rowStart[pin])] += stiffness;
    }
  }

  /** For each component, a vector that has `entryOf` on its free parts, and 0 elsewhere. */
  #byComponent(
    entryOf: (dof: number, part: FreePart) => number,
    finish = (vector: Vector) => vector,
  ): Map<Component, Vector> {
    const vectorOf = (component: Component): Vector =>
      Float64Array.from(this.partOf, (part, dof) =>
        this.parts[part]?.component === component ? entryOf(dof, this.parts[part]) : 0,
      );
    return new Map(Array.from(this.#integrals.keys(), (component) => [component, finish(vectorOf(component))]));
  }

  /** The factor of each part's vector that makes some measure of their sum equal `wanted` on every part. */
  #factors(
    vectors: Map<Component, Vector>,
    measure: (vector: Vector) => ArrayLike<number>,
    wanted: ArrayLike<number>,
  ): Vector {
    const measured = new Map(Array.from(vectors, ([component, vector]) => [component, measure(vector)]));
    const entry = (row: number, column: number): number => measured.get(this.parts[column].component)?.[row] ?? 0;
    const factors = new Float64Array(this.parts.length);
    for (const group of groupedBy(this.parts.keys(), (part) => this.parts[part].group).values()) {
      const members = Array.from(group);
      const matrix = members.map((row) => members.map((column) => entry(row, column)));
      const rhs = members.map((row) => wanted[row]);
      const solution = members.length === 1 ? [rhs[0] / matrix[0][0]] : solveDense(matrix, rhs);
      members.forEach((part, place) => (factors[part] = solution[place]));
    }
    return factors;
  }

  /** Adds the uniform sources that the solves so far have found. */
  addBalancingLoad(rhs: Doubles, densities = this.densities): void {
    const { view } = rhs;
    this.partOf.forEach((part, dof) => part >= 0 && (view[dof] -= densities[part] * this.#weights[dof]));
  }

  /** The same, by component and node. */
  get balancingLoads(): Vector[] {
    return this.discrete.dofs.components.map((component) => {
      const densityAt = (node: number): number =>
        this.densities[this.partOf[component.expansionOf(node).at(0)?.[0] ?? -1]] ?? 0;
      return (this.#integrals.get(component) ?? new Float64Array(0)).map((weight, node) => -weight * densityAt(node));
    });
  }

  /** Replaces a right-hand side by the change that also gives the present state the mean of `level`, or 0. `solve` has the springs. */
  solve(rhs: Doubles, solve: (vector: Doubles) => void, level?: Vector): void {
    const { parts } = this;
    const solved = (vector: Vector): Vector =>
      withScope((scope) => {
        const block = scope.doubles(vector);
        solve(block);
        return block.copy();
      });
    const load = rhs.copy();
    this.#totals(load.map(Math.abs), this.#constant).forEach(
      (gross, part) => (this.grossLoads[part] = Math.max(this.grossLoads[part], gross)),
    );

    const atPins = (vector: Vector): number[] => parts.map(({ pin }) => vector[pin]);
    const densities = parts.every(({ keepsTotal }) => keepsTotal)
      ? this.#totals(load, this.#constant).map((net, part) => net / this.measures[part])
      : this.#factors(
          this.#byComponent((dof) => this.#weights[dof], solved),
          atPins,
          atPins(solved(load)),
        );
    densities.forEach((density, part) => (this.densities[part] += density));
    this.addBalancingLoad(rhs, densities);
    solve(rhs);

    // The solutions without any load: constants, unless a flux piles the values up, or a Jacobian acts like one.
    const modes =
      this.isLinear && parts.every(({ keepsConstant }) => keepsConstant)
        ? this.#byComponent((dof) => this.#constant[dof])
        : this.#byComponent((dof, { pin }) => Number(dof === pin), solved);
    const state = this.discrete.dofs.state.view;
    const change = rhs.view;
    const meansOf = (vector: Vector): Vector => this.#totals(vector, this.#weights);
    const shifts = this.#factors(
      modes,
      meansOf,
      meansOf(change.map((value, dof) => value + state[dof] - (level?.[dof] ?? 0))),
    );
    for (const [component, mode] of modes) {
      const shiftIn = new Map(
        parts.flatMap((part, index) => (part.component === component ? [[part.group, shifts[index]]] : [])),
      );
      mode.forEach((value, dof) => (change[dof] -= value * (shiftIn.get(this.groupOf?.[dof] ?? 0) ?? 0)));
    }
  }
}
