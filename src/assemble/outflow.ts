// The flux through each outer facet, taken from the discrete equations so that everything balances.
import type { Doubles } from "../../bindings/blocks.js";
import { addTo, store } from "../expression/effects.js";
import { add, apply, divide, type Expression, gather, item, multiply } from "../expression/graph.js";
import { compile, type Program } from "../expression/program.js";
import { facetMeasure } from "../mesh/cells.js";
import { cellsTouching, nodesOnFacets, type Space } from "../space/space.js";
import {
  cellContributions,
  type Contribution,
  facetContributions,
  interfaceContributions,
  pointContributions,
} from "./contributions.js";
import type { Discretisation, Selection } from "./discretisation.js";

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
  const facets = lists.flatMap((own) => Array.from(own));
  const [{ nodes, owners }, sizes] = [
    nodesOnFacets(space, facets),
    facets.map((facet) => facetMeasure(space.mesh.geometry, facet)),
  ];
  const totals = new Map<number, number>();
  nodes.forEach((node, index) => increase(totals, ownerOf(node), sizes[owners[index]]));
  return nodes.map((node, index) => ({
    facet: facets[owners[index]],
    node,
    share: sizes[owners[index]] / (totals.get(ownerOf(node)) as number),
  }));
}

interface Pass {
  readonly program: Program;
  readonly count: number;
  /** For facets with a law: which they are, and where the program leaves their outflows. */
  readonly sums: readonly { readonly facets: Int32Array; readonly values: Doubles }[];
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
  /** On periodic sides, and on interfaces without resistance. */
  readonly #jointEnds: FacetEnd[];
  readonly #nodes: Set<number>;
  readonly #cells: Int32Array;
  readonly #passes = new Map<Selection, Pass[]>();
  readonly #jumps = new Map<Selection, Pass[]>();
  #outflows = new Map<number, number>();

  /** With `hasInnerFacets`, a scheme with fluxes between its cells gives those too. */
  constructor(
    private readonly discretisation: Discretisation,
    private readonly hasInnerFacets = false,
  ) {
    const { model, resident } = discretisation;
    const { scope, space } = resident;
    this.discretisation = { ...discretisation, isByNode: true };
    [this.surplus, this.#weight] = [scope.doubles(space.nodeCount), scope.doubles(1)];
    this.#fixedEnds = endsOf(
      space,
      model.boundary.values.map(({ facets }) => facets),
      (node) => this.#ownerOf(node),
    );
    const rigid = model.interfaces
      .filter(({ resistance }) => resistance.isZero)
      .map(({ minus, plus }) => [minus, plus]);
    const joints = [...model.boundary.periodic.map(({ low, high }) => [low, high]), rigid.flat()];
    this.#jointEnds = joints.flatMap((sides) => endsOf(space, sides, (node) => node));
    this.#nodes = new Set([
      ...[...this.#fixedEnds, ...this.#jointEnds].map(({ node }) => node),
      ...(space.slaves?.keys() ?? []),
    ]);
    this.#cells = cellsTouching(space, this.#nodes);
  }

  /** The unknown that a node moves with, across any interfaces without resistance. */
  #ownerOf(node: number): number {
    const {
      numbering: { unknownOf, relations },
      model,
    } = this.discretisation;
    for (let unknown = unknownOf[node]; ;) {
      const link = relations?.links.get(unknown);
      if (link?.seam === undefined || !model.interfaces[link.seam].resistance.isZero) return unknown;
      unknown = link.parent;
    }
  }

  /** `totals` are what leaves through each of the item's facets. */
  #passOf(
    { batch, nodes }: Contribution,
    parts: Expression[],
    totals: { facets: Int32Array; outflow: Expression }[] = [],
  ): Pass {
    const { scope } = this.discretisation.resident;
    const weight = gather(this.#weight, item, 0);
    const sums = totals.map(({ facets }) => ({ facets, values: scope.rawDoubles(batch.count) }));
    const effects = [
      ...totals.map(({ outflow }, index) => store(sums[index].values, item, outflow)),
      ...nodes.map((node, test) => addTo(this.surplus, node, multiply(weight, parts[test]))),
    ];
    return { program: compile(scope, effects), count: batch.count, sums };
  }

  #run(passes: Pass[], weight: number): void {
    this.#weight.view[0] = weight;
    for (const { program, count, sums } of passes) {
      program(count);
      for (const { facets, values } of sums)
        values.view.forEach((outflow, index) => increase(this.#outflows, facets[index], weight * outflow));
    }
  }

  /** Adds some terms, at the present state and time. */
  add(selection: Selection, weight: number): void {
    const { discretisation } = this;
    const build = (): Pass[] => {
      const inside = [
        ...cellContributions(discretisation, selection, this.#cells),
        ...pointContributions(discretisation, selection),
      ];
      const withLaws = [
        ...facetContributions(discretisation, selection),
        ...interfaceContributions(discretisation, selection),
      ];
      const onFaces =
        discretisation.method.extension?.contributions(discretisation, selection, !this.hasInnerFacets) ?? [];
      return [...withLaws, ...inside, ...onFaces].map((local) =>
        this.#passOf(local, local.form.surpluses, local.sides?.()),
      );
    };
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
        const flags = local.nodes.map((node) => gather(isFixed, node));
        const total = add(...local.form.surpluses.slice(0, local.valueCount));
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
    const [left, outflows, merged] = [this.surplus.view, this.#outflows, new Map<number, number>()];
    for (const [slave, masters] of this.discretisation.resident.space.slaves ?? [])
      for (const [node, weight] of masters) left[node] += weight * left[slave];
    for (const node of this.#nodes) increase(merged, this.#ownerOf(node), left[node]);
    for (const { facet, node, share } of this.#fixedEnds) {
      const outflow = share * (merged.get(this.#ownerOf(node)) as number);
      increase(outflows, facet, outflow);
      left[node] -= outflow;
    }
    // At a corner of two periodic axes each takes the whole surplus: what crosses the other cancels between the images.
    for (const { facet, node, share } of this.#jointEnds) increase(outflows, facet, share * left[node]);
    for (const node of this.#nodes) left[node] = 0;
    this.#outflows = new Map();
    return outflows;
  }
}
