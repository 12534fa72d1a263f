// What is solved for: a field on a space, with the conditions that constrain its degrees of freedom.
import type { Scalar } from "../expression/coefficient.js";
import type { Rule } from "../quadrature/gauss.js";
import type { PeriodicSides } from "../space/numbering.js";
import type { Pair } from "../space/relations.js";
import type { Space } from "../space/space.js";

/** Dirichlet values. A component that has none is left free. */
export interface DirichletCondition {
  readonly facets: Int32Array;
  readonly values: readonly (Scalar | undefined)[];
}

/** The values at the nodes are kept between these. */
export interface Bounds {
  readonly min?: Scalar;
  readonly max?: Scalar;
}

/** A single degree of freedom with a given value, by default 0. */
export interface FixedNode {
  readonly node: number;
  readonly component: number;
  readonly value?: number;
  /** If its reaction is wanted: a negative number, which stands for a facet among the outflows. */
  readonly support?: number;
}

/** The two sides of an interface, facet by facet, in a mesh that is cut open along it. */
export interface JumpCondition {
  readonly minus: Int32Array;
  readonly plus: Int32Array;
  /**
   * The plus side less the minus side: none; a given function; `"implicit"`, with an equation of its own in place of the
   * balance; or `"free"`, where terms couple the sides.
   */
  readonly jump: "none" | Scalar | "implicit" | "free";
}

/** How to refuse a vector that can move as a rigid body: `subject` is what moves, and `remedy` what would hold it. */
export interface RigidMotions {
  readonly subject: string;
  readonly remedy: string;
  readonly mayRotate: boolean;
}

export interface Unknown {
  readonly space: Space;
  readonly components: number;
  /** What messages call it. */
  readonly name: string;
  /** Whether it has the nodes of the unknown before it, and takes turns with that in the numbering. */
  readonly isInterleaved?: boolean;
  /** If it lives on these outer facets alone. Its other nodes must then be fixed. */
  readonly surface?: Int32Array;
  /** Where two meet, the later one holds. */
  readonly dirichlet?: readonly DirichletCondition[];
  /** For an element with one node on each facet: that node takes the mean of a Dirichlet value by this rule. */
  readonly facetRule?: Rule;
  /** Facets along which a vector may only slide. */
  readonly slip?: readonly Int32Array[];
  readonly fixed?: readonly FixedNode[];
  readonly bounds?: Bounds;
  readonly periodic?: readonly PeriodicSides[];
  readonly interfaces?: readonly JumpCondition[];
  /** Nodes so tightly coupled that the second is better solved for as its difference from the first. */
  slivers?(): Pair[];
  /** For a Lagrange multiplier, such as a pressure: the facets that fix its level, as no term in the cells does. */
  readonly openFacets?: Int32Array;
  readonly rigidMotions?: RigidMotions;
}
