// One numbering of the degrees of freedom of all unknowns.
//
// Unknowns that share their nodes form a block, in which all components at one node follow each other. The blocks follow
// each other. Periodic images, and the two sides of an interface without a jump, share their degrees of freedom.
import { type Doubles, type Ints, type Scope, withScope } from "../../bindings/blocks.js";
import { largestInGroups, largestMagnitude } from "../../bindings/generated/kernels.js";
import { CovolumeError } from "../errors/error.js";
import { Clock, type Expression, gather, item, lookup, type Node } from "../expression/graph.js";
import type { JumpCondition, Unknown } from "../form/unknown.js";
import type { FieldBlocks } from "../linalg/blocks.js";
import type { Coordinates } from "../linalg/ordering.js";
import { type ResidentSpace, upload } from "../space/batches.js";
import { type Numbering, numberUnknowns } from "../space/numbering.js";
import { expansionOf, type Pair, relate } from "../space/relations.js";
import { type Combination, facetNodes, nodesOnFacets, partnerNodes } from "../space/space.js";

function pairsAcross({ space, interfaces = [] }: Unknown, test: (jump: JumpCondition["jump"]) => boolean): Pair[] {
  return interfaces.flatMap(({ minus, plus, jump }, interfaceIndex) =>
    Array.from(test(jump) ? minus : []).flatMap((facet, index) => {
      const partners = partnerNodes(space, facet, plus[index]);
      return facetNodes(space, facet).map((node, place): Pair => ({ nodes: [node, partners[place]], interfaceIndex }));
    }),
  );
}

function numberNodes(unknown: Unknown): Numbering {
  const { space, periodic = [], interfaces = [], dirichlet = [] } = unknown;
  if (interfaces.length === 0 && !space.slaves) return numberUnknowns(space, periodic);
  const nodesOn = (facets: Int32Array): number[] => nodesOnFacets(space, facets).nodes;
  const images = periodic.flatMap(({ low, high }) => [low, high]).flatMap(nodesOn);
  const onInterfaces = new Set(pairsAcross(unknown, () => true).flatMap(({ nodes }) => nodes));
  if (images.some((node) => onInterfaces.has(node)))
    throw new CovolumeError("unsupported", "interfaces must not end on a periodic side.");
  const merged = pairsAcross(unknown, (jump) => jump === "none").map(({ nodes }) => nodes);
  const numbering = numberUnknowns(space, periodic, merged);
  // Those that come first are sure to become differences.
  const pairs = [
    ...pairsAcross(unknown, (jump) => jump !== "none" && jump !== "free"),
    ...pairsAcross(unknown, (jump) => jump === "free"),
    ...(unknown.slivers?.() ?? []),
  ];
  const pinned = [...dirichlet.flatMap(({ facets }) => nodesOn(facets)), ...images];
  return { ...numbering, isIdentity: false, relations: relate(space, numbering, pairs, pinned, merged.flat()) };
}

export interface NodeBlock {
  readonly numbering: Numbering;
  /** Its first degree of freedom, and how many each node has. */
  readonly start: number;
  readonly width: number;
}

/** One scalar component of an unknown. */
export class Component {
  /** The degree of freedom of each node, in WASM memory; undefined if that is the node's own number. */
  readonly table: Ints | undefined;

  constructor(
    readonly unknown: Unknown,
    readonly resident: ResidentSpace,
    readonly block: NodeBlock,
    /** Its place among the components of the block. */
    private readonly place: number,
  ) {
    const { isIdentity, unknownOf } = block.numbering;
    const isPlain = block.start === 0 && block.width === 1;
    if (!isPlain) this.table = resident.scope.ints(unknownOf.map((_, node) => this.dofOf(node)));
    else if (!isIdentity) this.table = resident.scope.ints(unknownOf);
  }

  /** From an index of the block's numbering. */
  dofAt(index: number): number {
    return this.block.start + this.block.width * index + this.place;
  }

  /** -1 for a node that has none. */
  dofOf(node: number): number {
    const index = this.block.numbering.unknownOf[node];
    return index < 0 ? -1 : this.dofAt(index);
  }

  /** The same in a program. */
  lookup(node: Node): Node {
    return this.table ? lookup(this.table, node) : node;
  }

  /** The degrees of freedom that the value at a node is made of. */
  expansionOf(node: number): Combination {
    return expansionOf(this.block.numbering, node).map(([index, weight]) => [this.dofAt(index), weight]);
  }

  nodalValues(vector: Float64Array): Float64Array {
    const { unknownOf, relations } = this.block.numbering;
    if (!this.table) return vector.slice(0, unknownOf.length);
    const dofs = this.table.view;
    const values = new Float64Array(dofs.length);
    for (let node = 0; node < values.length; node++) values[node] = dofs[node] < 0 ? 0 : vector[dofs[node]];
    for (const node of relations?.expansions.keys() ?? [])
      values[node] = this.expansionOf(node).reduce((sum, [dof, weight]) => sum + weight * vector[dof], 0);
    return values;
  }

  /** The reverse. Nodes past the end of `values` are left as they are. */
  setValues(values: Float64Array, vector: Float64Array): void {
    for (let node = 0; node < values.length; node++) if (this.dofOf(node) >= 0) vector[this.dofOf(node)] = values[node];
    const differences = Array.from(this.block.numbering.relations?.links ?? [], ([index, { parent }]) => ({
      dof: this.dofAt(index),
      value: vector[this.dofAt(index)] - vector[this.dofAt(parent)],
    }));
    for (const { dof, value } of differences) vector[dof] = value;
  }
}

export class DofMap {
  readonly size: number = 0;
  readonly blocks: NodeBlock[] = [];
  readonly components: Component[] = [];
  /** The present values, which programs read; and then their size, and that of each unknown. */
  readonly state: Doubles;
  /** That size, in a program. */
  readonly scale: Expression;
  #groups: Ints | undefined;
  #earlier: Doubles | undefined;
  #largestSizes: number[] = [];
  #unknownOf: Int32Array | undefined;

  constructor(
    readonly scope: Scope,
    readonly unknowns: readonly Unknown[],
    private readonly clock = new Clock(0),
  ) {
    const groups: Unknown[][] = [];
    for (const unknown of unknowns) {
      if (unknown.isInterleaved) groups[groups.length - 1].push(unknown);
      else groups.push([unknown]);
    }
    for (const group of groups) {
      const members = group.flatMap((unknown) => new Array<Unknown>(unknown.components).fill(unknown));
      const block = { numbering: numberNodes(group[0]), start: this.size, width: members.length };
      this.blocks.push(block);
      this.size += block.width * block.numbering.count;
      members.forEach((unknown, place) => {
        const known = this.components.find(({ resident }) => resident.space === unknown.space)?.resident;
        const onSameMesh = this.components.find(({ resident }) => resident.space.mesh === unknown.space.mesh);
        const resident = known ?? upload(scope, unknown.space, onSameMesh?.resident);
        this.components.push(new Component(unknown, resident, block, place));
      });
    }
    this.state = scope.doubles(this.size + 1 + unknowns.length);
    this.scale = gather(this.state, item, 0, this.size);
  }

  /** Some entries of the state at the start of the step, and its time. Once a term has asked, those are kept. */
  earlierAt(columns: readonly Node[]): { values: Expression[]; time: Expression; clock: Clock } {
    const earlier = (this.#earlier ??= this.scope.doubles(this.size + 1));
    return {
      values: columns.map((dof) => gather(earlier, dof)),
      time: gather(earlier, item, 0, this.size),
      clock: this.clock,
    };
  }

  /** Returns whether any term uses it. */
  startStep(time: number, vector: Doubles): boolean {
    // An unknown that dies out keeps some of its size.
    this.#largestSizes = this.magnitudes(vector).map((size, own) => Math.max(size, this.#largestSizes[own] ?? 0));
    this.#earlier?.view.set(vector.view);
    this.#earlier?.view.fill(time, this.size);
    return this.#earlier !== undefined;
  }

  scaleOf(unknown: Unknown): Expression {
    return gather(this.state, item, 0, this.size + 1 + this.unknowns.indexOf(unknown));
  }

  /** Whether all unknowns have one mesh. Otherwise some live on a part of it, or on a copy that is cut open. */
  get hasOneMesh(): boolean {
    return new Set(this.unknowns.map(({ space }) => space.mesh.geometry)).size === 1;
  }

  componentsOf(unknown: Unknown): Component[] {
    return this.components.filter((component) => component.unknown === unknown);
  }

  /** Makes a vector the present state. */
  place(vector: Doubles): void {
    const largest = largestMagnitude(this.size, vector);
    const sizes = this.unknowns.length > 1 ? this.magnitudes(vector) : [largest];
    const { view } = this.state;
    view.set(vector.view);
    view[this.size] = largest || 1;
    sizes.forEach(
      (size, own) => (view[this.size + 1 + own] = Math.max(size, 1e-3 * (this.#largestSizes[own] ?? 0)) || 1),
    );
  }

  /** By component. */
  nodalValues(vector = this.state): Float64Array[] {
    return this.components.map((component) => component.nodalValues(vector.view));
  }

  /** A copy of the vector if some of its entries are differences, whose digits the nodal values would lose. */
  differences(vector = this.state): Float64Array | undefined {
    return this.blocks.some(({ numbering }) => numbering.relations) ? vector.view.slice(0, this.size) : undefined;
  }

  vectorOf(values: readonly Float64Array[]): Float64Array {
    const vector = new Float64Array(this.size);
    this.components.forEach((component, index) => component.setValues(values[index], vector));
    return vector;
  }

  /** The unknown of each degree of freedom that is a value, and otherwise -1. */
  get #valueGroups(): Ints {
    if (this.#groups) return this.#groups;
    const groups = new Int32Array(this.size).fill(-1);
    for (const component of this.components) {
      const group = this.unknowns.indexOf(component.unknown);
      for (let node = 0; node < component.unknown.space.valueCount; node++) groups[component.dofOf(node)] = group;
    }
    return (this.#groups = this.scope.ints(groups));
  }

  /** The state in which one unknown is 1, and all others are 0. */
  constantOf(unknown: number): Float64Array {
    return this.vectorOf(
      this.components.map(({ unknown: own }) =>
        new Float64Array(own.space.valueCount).fill(Number(own === this.unknowns[unknown])),
      ),
    );
  }

  /** The least and the greatest among the values of each unknown. */
  extremes(vector: Doubles): number[][] {
    const groups = this.#valueGroups.view;
    const values = vector.view;
    const found = this.unknowns.map(() => [Infinity, -Infinity]);
    for (let dof = 0; dof < this.size; dof++) {
      if (groups[dof] < 0) continue;
      const ends = found[groups[dof]];
      if (values[dof] < ends[0]) ends[0] = values[dof];
      if (values[dof] > ends[1]) ends[1] = values[dof];
    }
    return found;
  }

  /** The largest magnitude among the values of each unknown, without any slopes; NaN if an entry is not finite. */
  magnitudes(vector: Doubles): number[] {
    const [{ space }, ...others] = this.unknowns;
    if (others.length === 0 && space.valueCount === space.nodeCount) return [largestMagnitude(this.size, vector)];
    const groups = this.#valueGroups;
    return withScope((scope) => {
      const largest = scope.doubles(this.unknowns.length);
      largestInGroups(this.size, vector, groups, largest);
      return Array.from(largest.view);
    });
  }

  /** The unknown of each degree of freedom. */
  get unknownOf(): Int32Array {
    if (this.#unknownOf) return this.#unknownOf;
    const owners = new Int32Array(this.size);
    for (const component of this.components)
      for (let index = 0; index < component.block.numbering.count; index++)
        owners[component.dofAt(index)] = this.unknowns.indexOf(component.unknown);
    return (this.#unknownOf = owners);
  }

  /** For the linear solvers, if there are several scalar unknowns. */
  get fieldBlocks(): (() => FieldBlocks) | undefined {
    if (this.unknowns.length === 1 || this.unknowns.length < this.components.length) return undefined;
    return () => ({ fieldOf: this.unknownOf, sizes: this.magnitudes(this.state) });
  }

  /** Where the degrees of freedom lie. */
  coordinates(): Coordinates {
    const { dimension } = this.unknowns[0].space.mesh;
    return Array.from({ length: dimension }, (_, axis) => {
      const values = new Float64Array(this.size);
      for (const { table, unknown } of this.components) {
        const { points, nodeCount } = unknown.space;
        const dofs = table?.view;
        for (let node = 0; node < nodeCount; node++) {
          const dof = dofs ? dofs[node] : node;
          if (dof >= 0) values[dof] = points[node * dimension + axis];
        }
      }
      return values;
    });
  }

  /** A node that has a degree of freedom, for messages. */
  find(dof: number): { component: Component; node: number } {
    const places = this.components.map((component) => ({
      component,
      node: component.table ? component.table.view.indexOf(dof) : dof < component.unknown.space.nodeCount ? dof : -1,
    }));
    return places.find(({ node }) => node >= 0) ?? places[0];
  }
}
