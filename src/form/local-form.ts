// The residual that one item (a cell, a facet, a face or a point) adds to the equations, and its derivatives.
//
// It is a sum of test weights times quantities. A quantity depends on the degrees of freedom only through samples: linear
// functionals, such as a value or a slope at a point. So it is differentiated by a few samples, not by every degree of
// freedom, and the chain rule is a contraction with their tabulated trial functions.
import { degreesOf, type Derivatives, derivativesOf, NO_DERIVATIVES } from "../expression/differentiate.js";
import {
  apply,
  type Clock,
  dot,
  type Expression,
  inOrder,
  multiply,
  type Node,
  replaced,
  separate,
  subtract,
  variable,
} from "../expression/graph.js";
import { column } from "../mesh/mapping.js";
import { gaussRule } from "../quadrature/gauss.js";
import type { Vector } from "../space/space.js";
import { contractMatrix, contractVector, type Product, type Summand } from "./contraction.js";
import { type Weights, weightsOf } from "./table.js";
import type { Unknown } from "./unknown.js";

const PATH_EXACTNESS = 15;

type Factors = readonly (readonly number[])[];

/** The degrees of freedom that an item has of one component of an unknown. */
export interface LocalDofs {
  /** Their numbers, and their present values. */
  readonly columns: readonly Node[];
  readonly values: Vector;
  /** The numbers of the item's equations. */
  readonly rows: readonly Node[];
  /** For each node, its factors of the columns, and its test's share of each row. Without them, those are the nodes. */
  readonly trialFactors?: Factors;
  readonly testFactors?: Factors;
  /** The usual size of the values. */
  readonly scale?: Expression;
  /** The values at the start of the step, and its time. */
  earlier?(): { readonly values: Vector; readonly time: Expression; readonly clock: Clock };
}

/** Newton's method differentiates everything. Picard's holds the lagged samples fixed. */
export type Linearisation = "newton" | "picard";

/** The residual R = A u - b; its part at u = 0, which is minus the load b; and, if it is linear, its part A u. */
export type VectorKind = "residual" | "constant" | "homogeneous";

/**
 * What a quantity does to the null space of a steady problem. Diffusion leaves the constants in the right null space (they
 * solve the homogeneous equations) and in the left one (the equations add up to 0). A flux of the value itself excludes
 * them from the right one, advection from the left one, and a reaction from both.
 */
export type Role = "flux" | "advection" | "reaction" | "other";

/** Where its strength is not 0, the constants of a component are not in the null space on that side. */
export interface Exclusion {
  readonly dofs: LocalDofs;
  readonly side: "right" | "left";
  readonly strength: Expression;
}

/** The part of an element matrix that couples two components. */
export interface Block {
  readonly test: LocalDofs;
  readonly trial: LocalDofs;
  readonly products: Product[];
}

interface Sample {
  readonly dofs: LocalDofs;
  readonly trial: Weights;
  readonly isValue: boolean;
}

interface Entry {
  readonly dofs: LocalDofs;
  readonly tests: Weights;
  readonly quantity: Expression;
  readonly role: Role;
}

function testsOf({ testFactors }: LocalDofs, byNode: Weights): Weights {
  if (!testFactors) return byNode;
  const weights = byNode.map(([, weight]) => weight);
  const shares = byNode.map(([node]) => testFactors[node]);
  return weightsOf(testFactors[0].map((_, row) => dot(column(shares, row), weights)));
}

export class LocalForm {
  readonly #dofs = new Map<Unknown, readonly LocalDofs[]>();
  readonly #seeds = new Map<Node, Derivatives<Sample>>();
  readonly #lagged = new Set<Node>();
  readonly #entries: Entry[] = [];
  readonly #exclusions: Exclusion[] = [];
  readonly #derivatives: Partial<Record<Linearisation, Derivatives<Sample>[]>> = {};
  readonly #vectors: Partial<Record<VectorKind, Expression[]>> = {};
  #isLinear: boolean | undefined;

  /** `find` gives the degrees of freedom of each component of an unknown. `scale` is their usual size. */
  constructor(
    private readonly find: (unknown: Unknown) => readonly LocalDofs[],
    readonly scale: Expression,
  ) {}

  dofsOf(unknown: Unknown): readonly LocalDofs[] {
    const dofs = this.#dofs.get(unknown) ?? this.find(unknown);
    this.#dofs.set(unknown, dofs);
    return dofs;
  }

  /** Of all components that it has been asked for. */
  get dofs(): LocalDofs[] {
    return [...this.#dofs.values()].flat();
  }

  /** The unknowns whose equations it adds to. */
  get tested(): Unknown[] {
    const rows = new Set(this.#entries.map(({ dofs }) => dofs));
    return [...this.#dofs].flatMap(([unknown, all]) => (all.some((dofs) => rows.has(dofs)) ? [unknown] : []));
  }

  #sample(dofs: LocalDofs, trial: Weights, isValue: boolean): Expression {
    if (trial.length === 0) return 0;
    const weights = trial.map((entry) => entry[1]);
    const values = trial.map((entry) => dofs.values[entry[0]]);
    const node = separate(dot(weights, values), dofs.scale);
    this.#seeds.set(node, new Map([[{ dofs, trial, isValue }, 1]]));
    return node;
  }

  /** For each component, the sum of `byNode` times its nodal values: a value, or else a derivative or a difference. */
  sample(unknown: Unknown, byNode: Vector, isValue = true): Expression[] {
    return this.dofsOf(unknown).map((dofs) => {
      const { trialFactors, values } = dofs;
      const trial = trialFactors ? values.map((_, index) => dot(column(trialFactors, index), byNode)) : byNode;
      return this.#sample(dofs, weightsOf(trial), isValue);
    });
  }

  /** The nodal values of each component, for a term that is not made of values and gradients at points. */
  nodalValues(unknown: Unknown): Expression[][] {
    return this.dofsOf(unknown).map((dofs) => {
      const trials = dofs.trialFactors?.map(weightsOf) ?? dofs.values.map((_, node): Weights => [[node, 1]]);
      return trials.map((trial) => this.#sample(dofs, trial, true));
    });
  }

  /** The same value, which Picard's method takes from the last iterate. */
  lagged(value: Expression, usualSize?: Expression): Expression {
    const node = separate(value, usualSize);
    this.#lagged.add(node);
    return node;
  }

  /** An expression at a share of the way from the start of the step to the present state and time. */
  #partWay(value: Expression, share: number): Expression {
    const { time, clock } = (this.dofs[0].earlier as NonNullable<LocalDofs["earlier"]>)();
    const then = dot([1 - share, share], [time, variable("t", clock)]);
    const [moved] = replaced([value], (node) => {
      if (node.kind === "variable" && node.input === clock) return then;
      const [sample] = this.#seeds.get(node)?.keys() ?? [];
      if (!sample) return undefined;
      const { values } = (sample.dofs.earlier as NonNullable<LocalDofs["earlier"]>)();
      const earlier = dot(
        column(sample.trial, 1),
        sample.trial.map(([index]) => values[index]),
      );
      return dot([1 - share, share], [earlier, node]);
    });
    // A function reads the clock by itself.
    return replaced([moved], (node) => {
      if (node.kind !== "call") return undefined;
      const evaluate = (inputs: number[]): number =>
        clock.at(inputs[inputs.length - 1], () => node.evaluate(inputs.slice(0, -1)));
      return { ...node, evaluate, operands: [...node.operands, then] };
    })[0];
  }

  /** As `PointState` has it. */
  overStep(factor: Expression, value: Expression): Expression {
    // Even where it is linear, its constant part changes with the step, and so cannot be kept.
    this.#isLinear = false;
    const rule = gaussRule(PATH_EXACTNESS);
    const mean = dot(
      rule.map(({ weight }) => weight),
      rule.map(({ point: [share] }) => this.#partWay(factor, share)),
    );
    return multiply(mean, subtract(value, this.#partWay(value, 0)));
  }

  /** The coefficients that depend on the unknowns: a checked value is always one. */
  get coefficients(): Expression[] {
    const all = inOrder(this.#quantities).flatMap((node) => (node.kind === "checked" ? [node.operands[0]] : []));
    const degrees = this.#degreesOf(all);
    return all.filter((_, index) => degrees[index] > 0);
  }

  /** residual += tests quantity, for each component. The tests must not depend on the unknowns. */
  add(unknown: Unknown, tests: Weights, quantities: Vector, role: Role = "other"): void {
    this.dofsOf(unknown).forEach((dofs, component) => {
      const quantity = quantities[component];
      if (quantity !== 0) this.#entries.push({ dofs, tests: testsOf(dofs, tests), quantity, role });
    });
  }

  /** Adds the residual of each component at each node. */
  addNodal(unknown: Unknown, residuals: readonly Vector[]): void {
    residuals[0].forEach((_, node) => this.add(unknown, [[node, 1]], column(residuals, node)));
  }

  /** States an exclusion for quantities whose role does not tell it. */
  excludeConstants(unknown: Unknown, kinds: readonly Exclusion["side"][], strength: Expression = 1): void {
    for (const dofs of this.dofsOf(unknown))
      for (const side of kinds) this.#exclusions.push({ dofs, side, strength: apply("abs", strength) });
  }

  get isEmpty(): boolean {
    return this.#entries.length === 0;
  }

  #degreesOf(roots: readonly Expression[]): number[] {
    return degreesOf(roots, (node) => (this.#lagged.has(node) ? Infinity : this.#seeds.has(node) ? 1 : undefined));
  }

  dependsOnUnknowns(roots: readonly Expression[]): boolean {
    return this.#degreesOf(roots).some((degree) => degree > 0);
  }

  get #quantities(): Expression[] {
    return this.#entries.map(({ quantity }) => quantity);
  }

  /** Whether the residual is A u - b, with nothing lagged. */
  get isLinear(): boolean {
    return (this.#isLinear ??= this.#degreesOf(this.#quantities).every((degree) => degree <= 1));
  }

  /** The quantities of a vector, in the order of the entries. */
  #quantitiesOf(kind: VectorKind): Expression[] {
    if (kind === "residual") return this.#quantities;
    // The lagged samples keep their values.
    if (kind === "constant")
      return replaced(this.#quantities, (node) =>
        this.#lagged.has(node) ? node : this.#seeds.has(node) ? 0 : undefined,
      );
    // A u is the derivative of the residual in the direction of u.
    const seeds = new Map(Array.from(this.#seeds.keys(), (node) => [node, new Map([["u", node]])]));
    return derivativesOf(this.#quantities, (node) => seeds.get(node), this.scale).map((slope) => slope.get("u") ?? 0);
  }

  /** What a vector is made of, in the rows of one component. */
  summands(dofs: LocalDofs, kind: VectorKind): Summand[] {
    const quantities = (this.#vectors[kind] ??= this.#quantitiesOf(kind));
    return this.#entries.flatMap(({ dofs: own, tests }, index) =>
      own === dofs && quantities[index] !== 0 ? { tests, quantity: quantities[index] } : [],
    );
  }

  vector(dofs: LocalDofs, kind: VectorKind = "residual", factor = 1): Expression[] {
    return contractVector(this.summands(dofs, kind), dofs.rows.length, factor);
  }

  get hasLoad(): boolean {
    return this.dofs.some((dofs) => this.summands(dofs, "constant").length > 0);
  }

  #derivativesBy(wanted: Linearisation): Derivatives<Sample>[] {
    const kind = this.#lagged.size > 0 ? wanted : "newton";
    const seedOf = (node: Node): Derivatives<Sample> | undefined =>
      kind === "picard" && this.#lagged.has(node) ? NO_DERIVATIVES : this.#seeds.get(node);
    return (this.#derivatives[kind] ??= derivativesOf(this.#quantities, seedOf, this.scale));
  }

  /** The derivative of the residual. Blocks that are 0 are left out. */
  blocks(kind: Linearisation): Block[] {
    const blocks: Block[] = [];
    this.#derivativesBy(kind).forEach((derivatives, index) => {
      const { dofs: test, tests } = this.#entries[index];
      const factors = Array.from(derivatives, ([sample, coefficient]) => ({ ...sample, coefficient }));
      for (const trial of new Set(factors.map(({ dofs }) => dofs))) {
        const product = { tests, factors: factors.filter(({ dofs }) => dofs === trial) };
        const block = blocks.find((each) => each.test === test && each.trial === trial);
        if (block) block.products.push(product);
        else blocks.push({ test, trial, products: [product] });
      }
    });
    return blocks;
  }

  /** The entries of the block that couples a component to itself. */
  matrix(dofs: LocalDofs, kind: Linearisation): Expression[][] {
    const block = this.blocks(kind).find(({ test, trial }) => test === dofs && trial === dofs);
    return contractMatrix(block?.products ?? [], dofs.rows.length, dofs.columns.length);
  }

  /** A reaction whose slope changes with u counts everywhere, unless the problem is solved with it frozen. */
  exclusions(isFrozen: boolean): Exclusion[] {
    const exclusions = [...this.#exclusions];
    this.#entries.forEach(({ dofs, role }, index) => {
      if (role === "other") return;
      const derivatives = this.#derivativesBy(isFrozen || role === "flux" ? "picard" : "newton")[index];
      for (const [sample, slope] of derivatives) {
        const isMeasured = role === "reaction" && (isFrozen || this.isLinear || !this.dependsOnUnknowns([slope]));
        const strength = isMeasured ? apply("abs", slope) : 1;
        if (role !== "flux") exclusions.push({ dofs, side: "left", strength });
        if (role !== "advection" && sample.isValue) exclusions.push({ dofs: sample.dofs, side: "right", strength });
      }
    });
    return exclusions;
  }
}
