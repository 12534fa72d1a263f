// The flux through each outer facet, taken from the discrete equations so that everything balances.
import type { Doubles } from "../../bindings/blocks.js";
import { addTo, type Effect, store } from "../expression/effects.js";
import { add, apply, divide, type Expression, gather, item, multiply, negate } from "../expression/graph.js";
import { compile, type Program } from "../expression/program.js";
import { facetMeasure, indicesWhere } from "../mesh/cells.js";
import { facetNodes, type Space } from "../space/space.js";
import {
  cellContributions,
  type Contribution,
  type Discretisation,
  facetContributions,
  pointContributions,
  type Selection,
} from "./discretisation.js";

function cellsTouching(space: Space, touched: Iterable<number>): Int32Array {
  const { nodes, stride } = space;
  // Shifted by one, for the padding.
  const isTouched = new Uint8Array(space.nodeCount + 1);
  for (const node of touched) isTouched[node + 1] = 1;
  return indicesWhere(space.mesh.cellCount, (cell) => {
    let touches = 0;
    for (let entry = cell * stride; entry < (cell + 1) * stride; entry++) touches |= isTouched[nodes[entry] + 1];
    return touches > 0;
  });
}

/** A node of a facet, with the facet's share by size of what leaves there. */
interface FacetEnd {
  readonly facet: number;
  readonly node: number;
  readonly share: number;
}

function increase(sums: Map<number, number>, key: number, amount: number): void {
  sums.set(key, (sums.get(key) ?? 0) + amount);
}

/** Ends that have the same owner share what it has. */
function endsOf(space: Space, lists: Int32Array[], ownerOf: (node: number) => number): FacetEnd[] {
  const ends = lists
    .flatMap((facets) => Array.from(facets))
    .flatMap((facet) =>
      facetNodes(space, facet).map((node) => ({ facet, node, size: facetMeasure(space.mesh.geometry, facet) })),
    );
  const sizes = new Map<number, number>();
  for (const { node, size } of ends) increase(sizes, ownerOf(node), size);
  return ends.map(({ facet, node, size }) => ({ facet, node, share: size / (sizes.get(ownerOf(node)) as number) }));
}

interface Pass {
  readonly program: Program;
  readonly count: number;
  /** For facets with a law: which they are, and where the program leaves their outflows. */
  readonly facets?: Int32Array;
  readonly totals?: Doubles;
}

/**
 * Sums the integrals of J.n over facets. A flux law gives its facets' outflow directly. What is left over at a node with
 * a prescribed value, or on a periodic side, leaves through the facets of that kind that meet there.
 */
export class Outflows {
  /** At each node, what the terms so far leave over. */
  readonly surplus: Doubles;
  readonly #weight: Doubles;
  readonly #fixedEnds: FacetEnd[];
  readonly #periodicEnds: FacetEnd[][];
  readonly #nodes: Set<number>;
  readonly #cells: Int32Array;
  readonly #passes = new Map<Selection, Pass[]>();
  readonly #jumps = new Map<Selection, Pass[]>();
  #outflows = new Map<number, number>();

  constructor(private readonly discretisation: Discretisation) {
    const { model, resident, numbering } = discretisation;
    const { scope, space } = resident;
    [this.surplus, this.#weight] = [scope.doubles(space.nodeCount), scope.doubles(1)];
    this.#fixedEnds = endsOf(
      space,
      model.boundary.values.map(({ facets }) => facets),
      (node) => numbering.unknownOf[node],
    );
    this.#periodicEnds = model.boundary.periodic.map(({ low, high }) => endsOf(space, [low, high], (node) => node));
    this.#nodes = new Set([this.#fixedEnds, ...this.#periodicEnds].flat().map(({ node }) => node));
    this.#cells = cellsTouching(space, this.#nodes);
  }

  #passOf({ batch }: Contribution, parts: Expression[], others: Effect[] = []): Pass {
    const weight = gather(this.#weight, item, 0);
    const effects = batch.nodes.map((node, test) => addTo(this.surplus, node, multiply(weight, parts[test])));
    return { program: compile(this.discretisation.resident.scope, [...others, ...effects]), count: batch.count };
  }

  #run(passes: Pass[], weight: number): void {
    this.#weight.view[0] = weight;
    for (const { program, count, facets, totals } of passes) {
      program(count);
      if (facets) totals?.view.forEach((outflow, index) => increase(this.#outflows, facets[index], weight * outflow));
    }
  }

  /** Adds some terms, at the present state and time. */
  add(selection: Selection, weight: number): void {
    const { discretisation } = this;
    const build = (): Pass[] => [
      ...facetContributions(discretisation, selection).map((local) => {
        const { facets, count, view } = local.batch;
        const [parts, totals] = [local.form.surpluses, discretisation.resident.scope.rawDoubles(count)];
        const total = store(totals, item, negate(add(...parts.slice(0, view.element.valueCount))));
        return { ...this.#passOf(local, parts, [total]), facets, totals };
      }),
      ...[
        ...cellContributions(discretisation, selection, this.#cells),
        ...pointContributions(discretisation, selection),
      ].map((local) => this.#passOf(local, local.form.surpluses)),
    ];
    if (!this.#passes.has(selection)) this.#passes.set(selection, build());
    this.#run(this.#passes.get(selection) as Pass[], weight);
  }

  /** The same for a state that is set by force: all that a cell has is put down to its nodes with values. */
  addForced(selection: Selection, weight: number): void {
    const build = (): Pass[] => {
      const { scope, space } = this.discretisation.resident;
      const isFixed = scope.doubles(space.nodeCount);
      for (const { node } of this.#fixedEnds) isFixed.view[node] = 1;
      return cellContributions(this.discretisation, selection, this.#cells).map((local) => {
        const flags = local.batch.nodes.map((node) => gather(isFixed, node));
        const total = add(...local.form.surpluses.slice(0, local.batch.view.element.valueCount));
        const share = divide(total, apply("max", 1, add(...flags)));
        return this.#passOf(
          local,
          flags.map((flag) => multiply(flag, share)),
        );
      });
    };
    if (!this.#jumps.has(selection)) this.#jumps.set(selection, build());
    this.#run(this.#jumps.get(selection) as Pass[], weight);
  }

  /** The outflow of each facet where it is not 0. The sums start again from 0. */
  finish(): Map<number, number> {
    const { unknownOf } = this.discretisation.numbering;
    const [left, outflows, merged] = [this.surplus.view, this.#outflows, new Map<number, number>()];
    for (const node of this.#nodes) increase(merged, unknownOf[node], left[node]);
    for (const { facet, node, share } of this.#fixedEnds) {
      const outflow = share * (merged.get(unknownOf[node]) as number);
      increase(outflows, facet, outflow);
      left[node] -= outflow;
    }
    // At a corner of two periodic axes each takes the whole surplus: what crosses the other cancels between the images.
    for (const { facet, node, share } of this.#periodicEnds.flat()) increase(outflows, facet, share * left[node]);
    for (const node of this.#nodes) left[node] = 0;
    this.#outflows = new Map();
    return outflows;
  }
}
