// Batches of cells, facets and points, with the equations that they add.
import { add, type Expression, gather, item, lookup, negate, type Node } from "../expression/graph.js";
import type { Table } from "../form/table.js";
import { cellOfFacet } from "../mesh/cells.js";
import type { Material } from "../model/materials.js";
import { byMaterial } from "../model/regions.js";
import { type Batch, cellBatches, type FacetBatch, facetBatches } from "../space/batches.js";
import { locate } from "../space/probe.js";
import { mixingOf } from "../space/relations.js";
import { cellNodes, cellsTouching, nodePoint, sideNodes } from "../space/space.js";
import { ALL_TERMS, type Discretisation, type Selection } from "./discretisation.js";
import { cellForm, facetForm, Form } from "./forms.js";
import { interfaceForm, lawForm } from "./interface-forms.js";
import type { ItemEquations, LocalEquations, State } from "./local.js";
import { partnerNodes, rigidLinks } from "./seams.js";

export interface Contribution {
  readonly batch: Pick<Batch, "count">;
  /** The item's nodes, of which the first `valueCount` are values. */
  readonly nodes: Node[];
  readonly valueCount: number;
  readonly form: ItemEquations;
  readonly state: State;
  /** The unknowns of its equations, and those of all species, in the order of `state.nodal`. */
  readonly rows: Node[];
  readonly columns: Node[];
  /** The facets whose flux it gives, with what leaves through each. */
  sides?(): { readonly facets: Int32Array; readonly outflow: Expression }[];
}

/** What some nodes of a facet's item take in. */
function outflowOf({ form }: Contribution, first: number, end?: number): Expression {
  return negate(add(...form.surpluses.slice(first, end)));
}

/** The columns of a table with a row for each item. */
function tabulated({ resident }: Discretisation, rows: number[][]): Node[] {
  const table = resident.scope.ints(rows.flat());
  return rows[0].map((_, entry) => lookup(table, item, rows[0].length, entry));
}

/** An unknown whose equation is a jump law takes no part of the others. */
function testFactorsOf(discretisation: Discretisation, { unknowns, factors }: ReturnType<typeof mixingOf>): number[][] {
  const { model, numbering } = discretisation;
  const isLaw = unknowns.map((unknown) => {
    const seam = model.interfaces[numbering.relations?.links.get(unknown)?.seam ?? -1];
    return seam?.resistance.isZero && seam.jump.dependsOnU;
  });
  return factors.map((row) => row.map((factor, index) => (isLaw[index] ? 0 : factor)));
}

/** `listed` has the nodes of each item, if some are more than one unknown. All must then be mixed alike. */
function contribution(
  discretisation: Discretisation,
  batch: Batch,
  build: (state: State) => LocalEquations,
  listed?: number[][],
): Contribution {
  const { unknownOf, own, state: values, numbering, isByNode, resident } = discretisation;
  const mixings = listed?.map((nodes) => mixingOf(numbering, nodes));
  const nodes = listed ? tabulated(discretisation, listed) : batch.nodes;
  const idle = resident.space.hasIdleVertices ? batch.view.corners.length : 0;
  const unknowns = mixings
    ? [
        tabulated(
          discretisation,
          mixings.map((mixing) => mixing.unknowns),
        ),
      ]
    : unknownOf.map((table) => nodes.slice(idle).map((node) => (table ? lookup(table, node) : node)));
  const trialFactors =
    mixings?.[0].factors ?? (idle > 0 ? nodes.map((_, node) => batch.view.unit(node).slice(idle)) : undefined);
  const state = {
    nodal: unknowns.map((list) => list.map((unknown) => gather(values, unknown))),
    own,
    scale: gather(values, batch.cell, 0, numbering.count),
    rowCount: isByNode ? nodes.length : unknowns[own].length,
    trialFactors,
    testFactors: isByNode ? undefined : mixings ? testFactorsOf(discretisation, mixings[0]) : trialFactors,
  };
  const valueCount = nodes.length > batch.nodes.length ? nodes.length : batch.view.element.valueCount;
  return { batch, nodes, valueCount, form: build(state), state, rows: unknowns[own], columns: unknowns.flat() };
}

/** Groups items whose nodes are mixed alike. */
function byMixing(
  discretisation: Discretisation,
  items: Int32Array,
  nodesOf: (entry: number) => number[],
): Int32Array[] {
  const groups = new Map<string, number[]>();
  for (const entry of items) {
    const mixing = mixingOf(discretisation.numbering, nodesOf(entry));
    const key = JSON.stringify([mixing.factors, testFactorsOf(discretisation, mixing)]);
    (groups.get(key) ?? groups.set(key, []).get(key))?.push(entry);
  }
  return Array.from(groups.values(), (group) => Int32Array.from(group));
}

const mixedCells = new WeakMap<object, Uint8Array>();

/** Splits items, of which each cell has `perCell`, into those of plain cells, and groups of the others. */
function splitByCells(
  discretisation: Discretisation,
  items: Int32Array | undefined,
  perCell: number,
): { items: Int32Array | undefined; nodesOf?: (entry: number) => number[] }[] {
  const {
    numbering: { relations },
    resident: { space },
  } = discretisation;
  if (!relations?.expansions.size) return [{ items }];
  const isMixed = mixedCells.get(relations) ?? new Uint8Array(space.mesh.cellCount);
  if (!mixedCells.has(relations))
    for (const cell of cellsTouching(space, relations.expansions.keys())) isMixed[cell] = 1;
  mixedCells.set(relations, isMixed);
  const [plain, mixed] = [new Int32Array(items?.length ?? isMixed.length), [] as number[]];
  for (let place = 0; place < plain.length; place++) {
    const entry = items ? items[place] : place;
    if (isMixed[Math.floor(entry / perCell)]) mixed.push(entry);
    else plain[place - mixed.length] = entry;
  }
  const nodesOf = (entry: number): number[] => cellNodes(space, Math.floor(entry / perCell));
  return [
    { items: plain.subarray(0, plain.length - mixed.length) },
    ...byMixing(discretisation, Int32Array.from(mixed), nodesOf).map((group) => ({ items: group, nodesOf })),
  ];
}

function onCells(
  discretisation: Discretisation,
  cells: Int32Array | undefined,
  build: (batch: Batch, state: State) => LocalEquations,
): Contribution[] {
  return splitByCells(discretisation, cells, 1).flatMap(({ items, nodesOf }) =>
    cellBatches(discretisation.resident, items).map((batch) =>
      contribution(
        discretisation,
        batch,
        (state) => build(batch, state),
        nodesOf && Array.from(batch.cells ?? [], nodesOf),
      ),
    ),
  );
}

function tableOf({ method }: Discretisation, { view }: Batch, material: Material, { isStored }: Selection): Table {
  const table = method.tableOf(view, method.quadrature, material);
  return isStored ? { ...table, mass: table.storage ?? table.mass } : table;
}

/** The contributions of all cells, or of the given ones. */
export function cellContributions(
  discretisation: Discretisation,
  selection = ALL_TERMS,
  listed = discretisation.numbering.cells,
): Contribution[] {
  const { materials } = discretisation.model;
  return (listed ? materials.split(listed) : materials.parts).flatMap(({ material, cells }) =>
    onCells(discretisation, cells, (batch, state) =>
      cellForm(batch.view, tableOf(discretisation, batch, material, selection), selection.material(material), state),
    ),
  );
}

/** The contributions of the facets whose flux is given by a law; and in a space with slopes, of those with values. */
export function facetContributions(discretisation: Discretisation, selection = ALL_TERMS): Contribution[] {
  const { model, method, resident } = discretisation;
  const withLaws = model.boundary.fluxes
    .map(({ facets, law }) => ({ facets, law: selection.law(law) }))
    .filter(({ law }) => law);
  const withValues = method.space.valueCount < method.space.nodeCount ? model.boundary.values : [];
  return [...withLaws, ...withValues.map(({ facets }) => ({ facets, law: undefined }))].flatMap(({ facets, law }) =>
    [...byMaterial(model.mesh, model.materials, facets)].flatMap(([material, chosen]) =>
      splitByCells(discretisation, chosen, model.mesh.geometry.stride).flatMap(({ items = chosen, nodesOf }) =>
        facetBatches(resident, items).map((batch) => {
          const build = (state: State): Form =>
            facetForm(
              batch.view,
              batch.side,
              tableOf(discretisation, batch, material, selection),
              selection.material(material),
              law,
              state,
            );
          const local = contribution(discretisation, batch, build, nodesOf && Array.from(batch.facets, nodesOf));
          return { ...local, sides: () => [{ facets: batch.facets, outflow: outflowOf(local, 0, local.valueCount) }] };
        }),
      ),
    ),
  );
}

export function pointContributions(discretisation: Discretisation, selection = ALL_TERMS): Contribution[] {
  const { model, resident } = discretisation;
  return (selection.hasPointSources ? model.pointSources : []).flatMap(({ at, rate }) => {
    const { cell, reference } = locate(resident.space, at, undefined, "pointSources");
    return onCells(discretisation, Int32Array.of(cell), ({ view }, state) => {
      const form = new Form(view, state);
      form.addPointSource(reference, rate);
      return form;
    });
  });
}

export function interfaceContributions(discretisation: Discretisation, selection = ALL_TERMS): Contribution[] {
  const { model, resident } = discretisation;
  const [{ space }, { geometry }] = [resident, model.mesh];
  const active = model.interfaces.filter(
    ({ resistance, fluxJump }) => selection.hasPointSources && !(resistance.isZero && fluxJump.isZero),
  );
  return active.flatMap((seam) => {
    const partnerOf = new Map(Array.from(seam.minus, (facet, index) => [facet, seam.plus[index]]));
    const nodesOf = (facet: number): number[] => [
      ...cellNodes(space, cellOfFacet(geometry, facet)),
      ...partnerNodes(space, partnerOf.get(facet) as number),
    ];
    const contributionOf = (batch: FacetBatch): Contribution => {
      const { view, side, facets } = batch;
      const onSide = sideNodes(view.shape, view.element, side).slice(space.hasIdleVertices ? 2 : 0);
      const table = tableOf(discretisation, batch, model.materials.of(cellOfFacet(geometry, facets[0])), selection);
      const local = contribution(
        discretisation,
        batch,
        (state) => interfaceForm(view, side, onSide, table, seam, state),
        Array.from(facets, nodesOf),
      );
      const [{ size }, plus] = [view.element, facets.map((facet) => partnerOf.get(facet) as number)];
      return {
        ...local,
        sides: () => [
          { facets, outflow: outflowOf(local, 0, size) },
          { facets: plus, outflow: outflowOf(local, size) },
        ],
      };
    };
    return byMixing(discretisation, seam.minus, nodesOf).flatMap((group) =>
      facetBatches(resident, group).map(contributionOf),
    );
  });
}

/** The equations of the jumps that follow a law, without resistance. */
function lawContributions(discretisation: Discretisation, selection: Selection): Contribution[] {
  const {
    numbering,
    state: values,
    resident: { scope, space },
    isByNode,
  } = discretisation;
  const laws = rigidLinks(discretisation).filter(({ isLaw }) => isLaw && selection.hasPointSources && !isByNode);
  const groups = new Map<string, ((typeof laws)[number] & { unknowns: number[] })[]>();
  for (const law of laws) {
    const { unknowns } = mixingOf(numbering, [law.node]);
    const key = [law.seam.field, law.sign, unknowns.length].join();
    (groups.get(key) ?? groups.set(key, []).get(key))?.push({ ...law, unknowns });
  }
  return Array.from(groups.values(), (group) => {
    const [[{ seam, sign }], { dimension }] = [group, space.mesh];
    const columns = tabulated(
      discretisation,
      group.map(({ unknowns }) => unknowns),
    );
    const points = scope.doubles(group.flatMap(({ node }) => nodePoint(space, node)));
    // The jump is the last of the node's unknowns.
    const [child, parent] = [1, 0].map((last) => columns.map((_, index) => (index === columns.length - 1 ? last : 1)));
    const nodal = [columns.map((unknown) => gather(values, unknown))];
    const state = {
      nodal,
      own: 0,
      scale: gather(values, item, 0, numbering.count),
      rowCount: 1,
      trialFactors: sign > 0 ? [parent, child] : [child, parent],
    };
    const position = Array.from({ length: dimension }, (_, axis) => gather(points, item, dimension, axis));
    return {
      batch: { count: group.length },
      nodes: [],
      valueCount: 0,
      form: lawForm(seam, position, state),
      state,
      rows: columns.slice(-1),
      columns,
    };
  });
}

/** The contributions of the cells, and those of everything else. */
export function contributionsOf(discretisation: Discretisation, selection = ALL_TERMS): Contribution[][] {
  const others = [facetContributions, pointContributions, interfaceContributions, lawContributions].flatMap((list) =>
    list(discretisation, selection),
  );
  return [
    cellContributions(discretisation, selection),
    [...others, ...(discretisation.method.extension?.contributions(discretisation, selection) ?? [])],
  ];
}
