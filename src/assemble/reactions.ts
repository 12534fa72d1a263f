// Outflows, forces and reactions: the flux through each outer facet, taken from the discrete equations, so that everything
// balances. A Neumann or Robin term gives the flux of its facets itself. What the residual lacks at a constrained node
// leaves through the constrained facets that meet there: each takes the law's own flux, and by its size a share of the rest.
import type { Doubles } from "../../bindings/blocks.js";
import { addTo, store } from "../expression/effects.js";
import { add, apply, divide, type Expression, gather, item, multiply } from "../expression/graph.js";
import { compile, type Program } from "../expression/program.js";
import { remembered } from "../expression/remembered.js";
import type { LocalDofs } from "../form/local-form.js";
import { facetMeasure } from "../mesh/cells.js";
import type { Mesh } from "../mesh/mesh.js";
import { cellsTouching, nodesOnFacets, type Space } from "../space/space.js";
import type { Discrete, PartName } from "./discrete.js";
import type { Component } from "./dof-map.js";
import { Items, type Term } from "./items.js";

/** For each component, the integral of flux . n over each facet where it is not 0. */
export type Outflows = readonly ReadonlyMap<number, number>[];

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
function endsOf(space: Space, lists: readonly Int32Array[], ownerOf: (node: number) => number): FacetEnd[] {
  const facets = lists.flatMap((own) => Array.from(own));
  const { nodes, owners } = nodesOnFacets(space, facets);
  const sizes = facets.map((facet) => facetMeasure(space.mesh.geometry, facet));
  const totals = new Map<number, number>();
  nodes.forEach((node, index) => increase(totals, ownerOf(node), sizes[owners[index]]));
  return nodes.map((node, index) => ({
    facet: facets[owners[index]],
    node,
    share: sizes[owners[index]] / (totals.get(ownerOf(node)) as number),
  }));
}

/** The sums of one component. */
class Balance {
  /** By node. */
  readonly residual: Doubles;
  readonly fixedEnds: FacetEnd[];
  /** The nodes whose residual is read. */
  readonly nodes: Set<number>;
  outflows = new Map<number, number>();
  /** On periodic sides, and on interfaces whose jump is constrained. */
  readonly #joinedEnds: FacetEnd[];

  constructor(
    readonly component: Component,
    place: number,
  ) {
    const { space, dirichlet = [], slip = [], periodic = [], interfaces = [] } = component.unknown;
    const fixed = dirichlet.flatMap(({ facets, values }) => (values[place] ? [facets] : []));
    const joined = interfaces.flatMap(({ minus, plus, jump }) => (jump === "free" ? [] : [minus, plus]));
    this.residual = component.resident.scope.doubles(space.nodeCount);
    const supports = new Map<number, number>();
    for (const own of component.unknown.fixed ?? [])
      if (own.support && own.component === place) supports.set(own.node, own.support);
    this.fixedEnds = [
      ...endsOf(space, [...fixed, ...slip], (node) => this.#ownerOf(node)).filter(({ node }) => !supports.has(node)),
      ...Array.from(supports, ([node, facet]) => ({ facet, node, share: 1 })),
    ];
    this.#joinedEnds = [...periodic.map(({ low, high }) => [low, high]), joined].flatMap((sides) =>
      endsOf(space, sides, (node) => node),
    );
    const ends = [...this.fixedEnds, ...this.#joinedEnds];
    this.nodes = new Set([...ends.map(({ node }) => node), ...(space.slaves?.keys() ?? [])]);
  }

  /** The index that a node moves with, across any interfaces whose jump is constrained. */
  #ownerOf(node: number): number {
    const { unknownOf, relations } = this.component.block.numbering;
    for (let index = unknownOf[node]; ;) {
      const link = relations?.links.get(index);
      if (
        link?.interfaceIndex === undefined ||
        this.component.unknown.interfaces?.[link.interfaceIndex].jump === "free"
      )
        return index;
      index = link.parent;
    }
  }

  finish(): Map<number, number> {
    const { outflows } = this;
    const residual = this.residual.view;
    const merged = new Map<number, number>();
    for (const [slave, masters] of this.component.unknown.space.slaves ?? [])
      for (const [node, weight] of masters) residual[node] += weight * residual[slave];
    for (const node of this.nodes) increase(merged, this.#ownerOf(node), residual[node]);
    for (const { facet, node, share } of this.fixedEnds) {
      const outflow = -share * (merged.get(this.#ownerOf(node)) as number);
      increase(outflows, facet, outflow);
      residual[node] += outflow;
    }
    // At a corner of two periodic axes each takes the whole residual: what crosses the other cancels between the images.
    for (const { facet, node, share } of this.#joinedEnds) increase(outflows, facet, -share * residual[node]);
    for (const node of this.nodes) residual[node] = 0;
    this.outflows = new Map();
    return outflows;
  }
}

interface Pass {
  readonly program: Program;
  readonly count: number;
  /** Where the program leaves the outflows that its term gives itself. */
  readonly sums: readonly { readonly balance: Balance; readonly facets: Int32Array; readonly values: Doubles }[];
}

/** Sums the outflows of some parts of the equations, each at its own state and time. */
export class Reactions {
  readonly #balances: Balance[];
  readonly #items: Items;
  readonly #weight: Doubles;
  readonly #passes = new Map<PartName | "forced", Pass[]>();

  /** With `hasInnerFacets`, a scheme with fluxes between its cells gives those too. */
  constructor(
    private readonly discrete: Discrete,
    hasInnerFacets = false,
  ) {
    const { dofs } = discrete;
    this.#balances = dofs.unknowns.flatMap((unknown) =>
      dofs.componentsOf(unknown).map((component, place) => new Balance(component, place)),
    );
    const cellsOf = remembered((mesh: Mesh) => {
      const onMesh = this.#balances.filter(({ component }) => component.unknown.space.mesh.geometry === mesh.geometry);
      const touched = onMesh.flatMap(({ component, nodes }) => [...cellsTouching(component.unknown.space, nodes)]);
      return Int32Array.from(new Set(touched)).sort();
    });
    this.#items = new Items(dofs, { isByNode: true, cellsOf, isOuterOnly: !hasInnerFacets });
    this.#weight = dofs.scope.doubles(1);
  }

  #balancesOf({ unknown }: Pick<Term, "unknown">): Balance[] {
    return this.#balances.filter(({ component }) => component.unknown === unknown);
  }

  #passOf(term: Term, residualOf: (dofs: LocalDofs, balance: Balance) => Expression[]): Pass {
    const { scope } = this.discrete;
    const { form, count } = term;
    const weight = gather(this.#weight, item, 0);
    const sums = (term.outflows?.() ?? []).flatMap(({ facets, outflow }) =>
      this.#balancesOf(term).map((balance, k) => ({
        balance,
        facets,
        flux: outflow[k],
        values: scope.rawDoubles(count),
      })),
    );
    const residuals = form.tested.flatMap((unknown) =>
      this.#balancesOf({ unknown }).flatMap((balance, k) => {
        const dofs = form.dofsOf(unknown)[k];
        const entries = balance.nodes.size > 0 ? residualOf(dofs, balance) : [];
        return entries.map((entry, test) => addTo(balance.residual, dofs.rows[test], multiply(weight, entry)));
      }),
    );
    const effects = [...sums.map(({ values, flux }) => store(values, item, flux)), ...residuals];
    return { program: compile(scope, effects), count, sums };
  }

  /** For a state that is set by force: all that a cell has is put down to its nodes with Dirichlet values. */
  #forcedPasses(): Pass[] {
    const flags = new Map(
      this.#balances.map((balance) => {
        const isFixed = this.discrete.scope.doubles(balance.residual.length);
        for (const { node } of balance.fixedEnds) isFixed.view[node] = 1;
        return [balance, isFixed];
      }),
    );
    const terms = this.discrete.formulation.parts.mass?.(this.#items).flat() ?? [];
    const inCells = terms.filter(({ outflows }) => !outflows);
    return inCells.map((term) =>
      this.#passOf(term, (dofs, balance) => {
        const isFixed = dofs.rows.map((node) => gather(flags.get(balance) as Doubles, node));
        const total = add(...term.form.vector(dofs).slice(0, term.valueCount));
        const share = divide(total, apply("max", 1, add(...isFixed)));
        return isFixed.map((flag) => multiply(flag, share));
      }),
    );
  }

  #passesOf(part: PartName): Pass[] {
    const { parts, constrainedFlux, constrainedStoredFlux } = this.discrete.formulation;
    const estimate = part === "stiffness" ? constrainedFlux : part === "mass" ? constrainedStoredFlux : undefined;
    const estimates = estimate?.(this.#items) ?? [];
    const terms = [...(parts[part]?.(this.#items).flat() ?? []), ...estimates];
    return terms.map((term) => this.#passOf(term, (dofs) => term.form.vector(dofs)));
  }

  /** Adds a part, at the present state and time. `"forced"` is the mass, where it changes because Dirichlet values jump. */
  add(part: PartName | "forced", weight: number): void {
    const passes = this.#passes.get(part) ?? (part === "forced" ? this.#forcedPasses() : this.#passesOf(part));
    this.#passes.set(part, passes);
    this.#weight.view[0] = weight;
    for (const { program, count, sums } of passes) {
      program(count);
      for (const { balance, facets, values } of sums)
        values.view.forEach((outflow, index) => increase(balance.outflows, facets[index], weight * outflow));
    }
  }

  /** Adds a load that is given by component and node. */
  addLoad(loads: readonly Float64Array[]): void {
    loads.forEach((load, component) => {
      const { view } = this.#balances[component].residual;
      load.forEach((value, node) => (view[node] -= value));
    });
  }

  /** The sums start again from 0. */
  finish(): Outflows {
    return this.#balances.map((balance) => balance.finish());
  }
}
