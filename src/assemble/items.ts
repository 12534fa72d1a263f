// Terms: residuals on batches of cells, facets, faces or points, each tied to its degrees of freedom.
import { CovolumeError } from "../errors/error.js";
import { formatPoint } from "../errors/wording.js";
import { add, type Expression, gather, item, lookup, type Node } from "../expression/graph.js";
import { remembered } from "../expression/remembered.js";
import { addBoundaryLaw, type BoundaryLaw, type CellItem } from "../form/law.js";
import { type LocalDofs, LocalForm } from "../form/local-form.js";
import { localUnknown } from "../form/local-unknown.js";
import type { Table } from "../form/table.js";
import type { Unknown } from "../form/unknown.js";
import { allBelow, cellCentre, cellOfFacet, countCells, facetCentre, groupedBy } from "../mesh/cells.js";
import type { Geometry } from "../mesh/geometry.js";
import { firstUnmatched, matchedCell, matchingOf } from "../mesh/matching.js";
import type { Mesh } from "../mesh/mesh.js";
import { type Batch, cellBatches, type FacetBatch, facetBatches, matchedWith } from "../space/batches.js";
import { mixingOf } from "../space/relations.js";
import { cellNodes, cellsTouching, nodePoint, type Vector } from "../space/space.js";
import type { CellView, Origin } from "../space/view.js";
import type { Component, DofMap, NodeBlock } from "./dof-map.js";

/** What a term knows besides its residual. */
export interface Extras {
  /** What leaves through each of the item's facets, for each component of the term's unknown. */
  outflows?(): { readonly facets: Int32Array; readonly outflow: Vector }[];
  /** For each row, how fast its own value can leave it. By default, the diagonal of the Jacobian. */
  readonly rates?: Vector;
}

export interface Term extends Extras {
  readonly count: number;
  readonly unknown: Unknown;
  readonly form: LocalForm;
  /** On a cell or a facet, how many of its first nodes are values, and not slopes. */
  readonly valueCount?: number;
  /** Whether it couples degrees of freedom that the nodes of no one cell have. */
  readonly isWide: boolean;
}

/** Which cells share what: their coefficients, or their law. */
export interface Partition<Shared> {
  /** The cells are undefined for a part that has them all. */
  readonly parts: readonly { readonly material: Shared; readonly cells: Int32Array | undefined }[];
  /** The parts of some cells, in their order. */
  split(cells: Int32Array): Partition<Shared>["parts"];
  of(cell: number): Shared;
}

export function everywhere<Shared>(material: Shared): Partition<Shared> {
  return { parts: [{ material, cells: undefined }], split: (cells) => [{ material, cells }], of: () => material };
}

/** What the terms are wanted for. By default, for all equations. */
export interface Focus {
  /** Whether the rows are nodes, and not degrees of freedom, which periodic images and interfaces would add up. */
  readonly isByNode?: boolean;
  /** The only cells of a mesh that matter. */
  cellsOf?(mesh: Mesh): Int32Array;
  /** Whether, of the faces between cells, only those on periodic sides matter. */
  readonly isOuterOnly?: boolean;
}

export type Item<Kind extends Batch = Batch> = CellItem & Kind;
type Build<Given> = ((given: Given) => Extras) | ((given: Given) => void);

/** The nodes that a component has in a cell of the mesh of an unknown. */
function nodesIn({ unknown: { space } }: Component, { space: { mesh } }: Unknown, cell: number): number[] {
  const own = matchedCell(matchingOf(mesh.geometry, space.mesh.geometry), cell);
  return own < 0 ? [] : cellNodes(space, own);
}

/** Refuses a coefficient that uses an unknown on cells or facets where that does not live. */
function requireLiving({ name, space, surface }: Unknown, { geometry, cells, side }: Origin, field: string): void {
  const own = space.mesh.geometry;
  const matching = matchingOf(geometry, own);
  let stray = firstUnmatched(matching, cells);
  if (surface) {
    const facets = new Set(surface);
    const isOff = (cell: number): boolean => !facets.has(matchedCell(matching, cell) * own.stride + (side as number));
    stray ??= side === undefined ? (cells?.[0] ?? 0) : cells?.find(isOff);
  }
  if (stray === undefined) return;
  const centre =
    side === undefined ? cellCentre(geometry, stray) : facetCentre(geometry, stray * geometry.stride + side);
  const remedy = surface ? "the condition of its boundary" : "the entry of its region under regions";
  throw new CovolumeError(
    "conflict",
    `${field} uses ${name} at ${formatPoint(centre)}, where that does not live. Use it only in ${remedy}.`,
  );
}

export class Items {
  readonly #mixedCells = remembered((geometry: Geometry) => this.#flagMixed(geometry));

  constructor(
    readonly dofs: DofMap,
    readonly focus: Focus = {},
  ) {}

  first(unknown: Unknown): Component {
    return this.dofs.componentsOf(unknown)[0];
  }

  /** The columns of a table with a row for each item. */
  #tabulated(rows: readonly (readonly number[])[]): Node[] {
    const table = this.dofs.scope.ints(rows.flat());
    return rows[0].map((_, entry) => lookup(table, item, rows[0].length, entry));
  }

  #localDofs(
    { unknown }: Component,
    nodes: Node[],
    columns: Node[],
    trialFactors?: number[][],
    testFactors = trialFactors,
  ): LocalDofs {
    const values = columns.map((dof) => gather(this.dofs.state, dof));
    const trial = { columns, values, trialFactors, scale: this.dofs.scaleOf(unknown) };
    return this.focus.isByNode ? { ...trial, rows: nodes } : { ...trial, rows: columns, testFactors };
  }

  #plainDofs(component: Component, nodes: Node[], view?: CellView): LocalDofs {
    const idle = view && component.unknown.space.hasIdleVertices ? view.corners.length : 0;
    const columns = nodes.slice(idle).map((node) => component.lookup(node));
    const factors = view && idle > 0 ? nodes.map((_, node) => view.unit(node).slice(idle)) : undefined;
    return this.#localDofs(component, nodes, columns, factors);
  }

  /** How some nodes are made of degrees of freedom. One that has a jump law for its equation takes no other tests. */
  #mixing({ block: { numbering }, unknown }: Component, nodes: number[]): { indices: number[]; factors: number[][][] } {
    const { unknowns: indices, factors } = mixingOf(numbering, nodes);
    const isImplicit = indices.map(
      (index) => unknown.interfaces?.[numbering.relations?.links.get(index)?.interfaceIndex ?? -1]?.jump === "implicit",
    );
    const tests = factors.map((row) => row.map((factor, place) => (isImplicit[place] ? 0 : factor)));
    return { indices, factors: [factors, tests] };
  }

  /** `lists` has the nodes of each item, which must all be mixed alike. */
  #mixedDofs(component: Component, lists: number[][]): LocalDofs {
    const mixings = lists.map((nodes) => this.#mixing(component, nodes));
    const columns = this.#tabulated(mixings.map(({ indices }) => indices.map((index) => component.dofAt(index))));
    const [trialFactors, testFactors] = mixings[0].factors;
    return this.#localDofs(component, this.#tabulated(lists), columns, trialFactors, testFactors);
  }

  get #related(): Component[] {
    return this.dofs.components.filter(({ block }) => block.numbering.relations?.expansions.size);
  }

  /** 1 for each cell on which some unknown has nodes that are mixed. */
  #flagMixed(geometry: Geometry): Uint8Array {
    const flags = new Uint8Array(countCells(geometry));
    for (const { unknown, block } of this.#related) {
      const matching = matchingOf(unknown.space.mesh.geometry, geometry);
      for (const cell of cellsTouching(unknown.space, block.numbering.relations?.expansions.keys() ?? []))
        if (matchedCell(matching, cell) >= 0) flags[matchedCell(matching, cell)] = 1;
    }
    return flags;
  }

  /** Parts some entries into those of plain cells, and groups in which the nodes are mixed alike. */
  #split(
    unknown: Unknown,
    entries: Int32Array | undefined,
    perCell: number,
    nodesOf?: (component: Component, entry: number) => number[],
  ): { entries: Int32Array | undefined; isMixed: boolean }[] {
    const related = this.#related;
    if (related.length === 0 && !nodesOf) return [{ entries, isMixed: false }];
    const flags = this.#mixedCells(unknown.space.mesh.geometry);
    const isMixed = (entry: number): boolean => nodesOf !== undefined || flags[Math.floor(entry / perCell)] === 1;
    const keyOf = (entry: number): string =>
      JSON.stringify(
        (nodesOf ? this.dofs.components : related).map((component) => {
          const nodes = nodesOf?.(component, entry) ?? nodesIn(component, unknown, Math.floor(entry / perCell));
          return this.#mixing(component, nodes).factors;
        }),
      );
    const all = entries ?? allBelow(flags.length);
    return [
      { entries: all.filter((entry) => !isMixed(entry)), isMixed: false },
      ...Array.from(groupedBy(all.filter(isMixed), keyOf).values(), (group) => ({ entries: group, isMixed: true })),
    ];
  }

  #term<Kind extends Batch>(
    unknown: Unknown,
    batch: Kind,
    build: Build<Item<Kind>>,
    listsOf?: (component: Component) => number[][],
  ): Term {
    const known = new Map<NodeBlock, Pick<Batch, "nodes" | "view">>([[this.first(unknown).block, batch]]);
    const elementOf = (other: Unknown): Pick<Batch, "nodes" | "view"> => {
      const { block, resident } = this.first(other);
      const found = known.get(block) ?? matchedWith(resident, batch.view);
      if (!found)
        throw new CovolumeError("unsupported", `The scheme of ${other.name} cannot serve other unknowns. Use fem().`);
      known.set(block, found);
      return found;
    };
    const find = (other: Unknown): LocalDofs[] => {
      const { nodes, view } = elementOf(other);
      return this.dofs
        .componentsOf(other)
        .map((each) => (listsOf ? this.#mixedDofs(each, listsOf(each)) : this.#plainDofs(each, nodes, view)));
    };
    const form = new LocalForm(find, this.dofs.scale);
    const origin = batch.view.origin as Origin;
    origin.unknownAt = (site, name, field) => {
      const other = this.dofs.unknowns.find((each) => each.name === name);
      if (!other) return undefined;
      requireLiving(other, origin, field);
      const { view } = elementOf(other);
      const point = site.on(view);
      return point && localUnknown(form, other, view, point);
    };
    const extras = build({ ...batch, form, viewOf: (other) => elementOf(other).view }) as Extras | undefined;
    const { valueCount } = batch.view.element;
    return { count: batch.count, unknown, form, valueCount, isWide: listsOf !== undefined, ...extras };
  }

  /** A term on some cells, or all. Its items have the element of `unknown`. */
  onCells(unknown: Unknown, cells: Int32Array | undefined, build: Build<Item>): Term[] {
    return this.#split(unknown, cells, 1).flatMap(({ entries, isMixed }) =>
      cellBatches(this.first(unknown).resident, entries).map((batch) => {
        const listsOf = (component: Component): number[][] =>
          Array.from(batch.cells ?? [], (cell) => nodesIn(component, unknown, cell));
        return this.#term(unknown, batch, build, isMixed ? listsOf : undefined);
      }),
    );
  }

  /** A term on all cells that matter, with what each part of them shares. */
  onParts<Shared>(unknown: Unknown, partition: Partition<Shared>, build: (item: Item, shared: Shared) => void): Term[] {
    const listed = this.focus.cellsOf?.(unknown.space.mesh) ?? this.first(unknown).block.numbering.cells;
    return (listed ? partition.split(listed) : partition.parts).flatMap(({ material, cells }) =>
      this.onCells(unknown, cells, (each) => build(each, material)),
    );
  }

  /** A term on some facets. It has the nodes of their cells, and any that `beyond` adds. */
  onFacets(
    unknown: Unknown,
    facets: Int32Array,
    build: Build<Item<FacetBatch>>,
    beyond?: (unknown: Unknown, facet: number) => number[],
  ): Term[] {
    const { geometry } = unknown.space.mesh;
    const nodesOf = (component: Component, facet: number): number[] => [
      ...nodesIn(component, unknown, cellOfFacet(geometry, facet)),
      ...(component.block === this.first(unknown).block ? (beyond?.(component.unknown, facet) ?? []) : []),
    ];
    return this.#split(unknown, facets, geometry.stride, beyond && nodesOf).flatMap(({ entries = facets, isMixed }) =>
      facetBatches(this.first(unknown).resident, entries).map((batch) => {
        const listsOf = (component: Component): number[][] =>
          Array.from(batch.facets, (facet) => nodesOf(component, facet));
        return this.#term(unknown, batch, build, isMixed ? listsOf : undefined);
      }),
    );
  }

  /** A Neumann or Robin term, which also gives the outflow of its facets. */
  onBoundary(
    unknown: Unknown,
    facets: Int32Array,
    law: BoundaryLaw,
    tableOf: (view: CellView) => Pick<Table, "sides">,
  ): Term[] {
    return this.onFacets(unknown, facets, (each) => {
      const { form, view, side } = each;
      addBoundaryLaw(each, unknown, law, side, tableOf(view).sides[side]);
      const total = (dofs: LocalDofs): Expression => add(...form.vector(dofs).slice(0, view.element.valueCount));
      return { outflows: () => [{ facets: each.facets, outflow: form.dofsOf(unknown).map(total) }] };
    });
  }

  /** A term on any `count` lists of nodes. They serve `unknown` and all that is interleaved with it. */
  onNodes(unknown: Unknown, count: number, nodes: Node[], build: Build<LocalForm>): Term {
    const find = (other: Unknown): LocalDofs[] =>
      this.dofs.componentsOf(other).map((component) => this.#plainDofs(component, nodes));
    const form = new LocalForm(find, this.dofs.scale);
    return { count, unknown, form, isWide: true, ...(build(form) as Extras | undefined) };
  }

  /** The equations of an implicit jump. Each item has a node on the minus side, one on the plus side, and one row. */
  onJumps(unknown: Unknown, interfaceIndex: number, build: (form: LocalForm, position: Vector) => void): Term[] {
    const { numbering } = this.first(unknown).block;
    const { dimension } = unknown.space.mesh;
    const links = [...(numbering.relations?.links.values() ?? [])].filter(
      (link) => link.interfaceIndex === interfaceIndex,
    );
    const chains = links.map(({ node }) => mixingOf(numbering, [node]).unknowns);
    const groups = groupedBy(this.focus.isByNode ? [] : links.keys(), (k) => `${links[k].sign} ${chains[k].length}`);
    return Array.from(groups.values(), (group) => {
      const members = Array.from(group);
      // The jump is the last of the degrees of freedom that its node is made of.
      const child = chains[group[0]].map(() => 1);
      const parent = child.with(-1, 0);
      const trialFactors = links[group[0]].sign > 0 ? [parent, child] : [child, parent];
      const localDofs = (component: Component): LocalDofs => {
        const columns = this.#tabulated(members.map((k) => chains[k].map((index) => component.dofAt(index))));
        return { ...this.#localDofs(component, [], columns), rows: columns.slice(-1), trialFactors };
      };
      const form = new LocalForm((other) => this.dofs.componentsOf(other).map(localDofs), this.dofs.scale);
      const points = this.dofs.scope.doubles(members.flatMap((k) => nodePoint(unknown.space, links[k].node)));
      build(
        form,
        Array.from({ length: dimension }, (_, axis) => gather(points, item, dimension, axis)),
      );
      return { count: group.length, unknown, form, isWide: true };
    });
  }
}
