// The local discontinuous Galerkin fluxes (An and Cao, "Any order spectral volume methods for diffusion equations using the
// local discontinuous Galerkin formulation"). A cell finds its q = sqrt(diffusion) grad u from its own values and its
// neighbours' traces, and adds all that q does to both. So q is no unknown.
import type { Doubles } from "../../../bindings/blocks.js";
import type { DofMap } from "../../assemble/dof-map.js";
import type { Items, Term } from "../../assemble/items.js";
import type { Scalar } from "../../expression/coefficient.js";
import { store } from "../../expression/effects.js";
import {
  add,
  apply,
  divide,
  dot,
  type Expression,
  gather,
  item,
  length,
  lookup,
  multiply,
  negate,
  type Node,
  subtract,
} from "../../expression/graph.js";
import { run } from "../../expression/program.js";
import { contractVector, type Summand } from "../../form/contraction.js";
import type { LocalForm } from "../../form/local-form.js";
import type { Table } from "../../form/table.js";
import type { Unknown } from "../../form/unknown.js";
import { solveDense } from "../../linalg/dense.js";
import { allBelow, cellOfFacet, shapeOf } from "../../mesh/cells.js";
import { column, mapNormal } from "../../mesh/mapping.js";
import { axisEnds } from "../../mesh/shapes.js";
import { applyTensor } from "../../model/flux.js";
import type { Tensor } from "../../model/materials.js";
import type { Model } from "../../model/model.js";
import type { FittedSpecies } from "../../model/scheme.js";
import { gaussRule } from "../../quadrature/gauss.js";
import { type Batch, cellBatches, type ResidentSpace } from "../../space/batches.js";
import { traceNodes } from "../../space/elements/broken.js";
import { inOrderOf, type Vector } from "../../space/space.js";
import { between, type CellView } from "../../space/view.js";
import { conditionsOf } from "./faces.js";
import { grouped, isMinus, materialKeys, shifted, weightOf } from "./items.js";

export interface Lifting {
  readonly model: Model;
  readonly partners: Int32Array;
  /** For each axis, the weight of the plus side in the trace of u. */
  readonly plusShares: readonly number[];
  /** The tests of q. */
  gradientTable(view: CellView): Table;
}

/** Cells whose sides are alike. The nodes are their own, and then the traces of the neighbours that they take u from. */
interface Patch {
  readonly batch: Batch;
  readonly nodes: Node[];
  readonly sides: readonly {
    readonly share: number;
    readonly own: number[];
    readonly first: number;
    readonly value?: Scalar;
    readonly facets: Int32Array;
  }[];
}

/** The weight of the far side in the trace of u at a facet. */
function shareOf({ model, partners, plusShares }: Lifting, facet: number): number {
  const axis = model.mesh.dimension === 1 || plusShares.length === 1 ? 0 : 1 - (facet % 2);
  return partners[facet] < 0 ? 0 : isMinus(model, facet) ? plusShares[axis] : 1 - plusShares[axis];
}

function patchesOf(resident: ResidentSpace, lifting: Lifting, isOuterOnly: boolean): Patch[] {
  const { model, partners } = lifting;
  const { space, scope } = resident;
  const { geometry, cellCount } = model.mesh;
  const conditions = conditionsOf(model);
  const materialKey = materialKeys(model);
  const facetsOf = (cell: number): number[] =>
    shapeOf(geometry, cell).sides.map((_, side) => cell * geometry.stride + side);
  const cells = isOuterOnly
    ? new Set(geometry.outerFacets.map((facet) => cellOfFacet(geometry, facet)))
    : allBelow(cellCount);
  const traces = new Map(
    geometry.shapes.map((shape) => [
      shape,
      shape.sides.map((_, side) => traceNodes(shape, space.elementOf(shape), side)),
    ]),
  );
  const nodesOn = (facet: number): number[] => {
    const cell = cellOfFacet(geometry, facet);
    const own = traces.get(shapeOf(geometry, cell))?.[facet % geometry.stride] ?? [];
    return own.map((node) => space.nodes[cell * space.stride + node]);
  };
  const farNodes = (facet: number): number[] =>
    geometry.dimension < 3
      ? nodesOn(partners[facet]).reverse()
      : inOrderOf(space, nodesOn(facet), nodesOn(partners[facet]));
  return grouped(cells, (cell) =>
    [materialKey(cell), ...facetsOf(cell).map((facet) => `${shareOf(lifting, facet)} ${conditions.get(facet)}`)].join(),
  ).map((group) => {
    const [batch] = cellBatches(resident, group);
    const nodes = [...batch.nodes];
    const sides = facetsOf(group[0]).map((facet, side) => {
      const own = traces.get(batch.view.shape)?.[side] ?? [];
      const first = nodes.length;
      const value = model.boundary.dirichlet[conditions.get(facet) ?? -1]?.value;
      const share = shareOf(lifting, facet);
      const facets = group.map((cell) => cell * geometry.stride + side);
      const table = share > 0 ? scope.ints(Array.from(facets).flatMap(farNodes)) : undefined;
      if (table) nodes.push(...own.map((_, k) => lookup(table, item, own.length, k)));
      return { share: value ? 1 : share, own, first, value, facets };
    });
    return { batch, nodes, sides };
  });
}

/** Any root will do. That of a square is its base, which stays smooth where the diffusion vanishes. */
function smoothRoot(value: Expression): Expression {
  const square = typeof value !== "number" && value.kind === "checked" ? value.operands[0] : value;
  const isProduct = typeof square !== "number" && square.kind === "operation" && square.name === "multiply";
  return isProduct && square.operands[0] === square.operands[1] ? square.operands[0] : apply("sqrt", value);
}

/** The mean root of a scalar diffusion between two values, just inside the cell; for a tensor or for none, 1. */
function rootOf(diffusion: Tensor | undefined, view: CellView, point: Vector, from: Expression, to = from): Expression {
  if (!diffusion || diffusion.isMatrix) return 1;
  const { position } = view.frameAt(between(point, view.centre, 1e-12));
  const rule = gaussRule(diffusion.dependsOnU && from !== to ? 7 : 0);
  return dot(
    rule.map(({ weight }) => weight),
    rule.map(({ point: [share] }) =>
      smoothRoot(diffusion.at(position, dot([1 - share, share], [from, to])) as Expression),
    ),
  );
}

/** The two values at a point of a side. */
function tracesAt({ batch: { view }, sides }: Patch, side: number, point: Vector, nodal: Vector): Expression[] {
  const { own, first, value } = sides[side];
  const trial = own.map((node) => view.basis(point)[node].value);
  const inside = dot(
    trial,
    own.map((node) => nodal[node]),
  );
  return [inside, value ? value.at(view.frameAt(point).position) : dot(trial, nodal.slice(first, first + own.length))];
}

/** The nodal values of q, for each axis. Without a diffusion it is the gradient itself. */
function lift(patch: Patch, table: Table, diffusion: Tensor | undefined, nodal: Vector): Expression[][] {
  const { view } = patch.batch;
  const own = nodal.slice(0, view.element.size);
  const { size } = view.element;
  const { offsets } = view;
  const moments = offsets[0].map((): Summand[] => []);
  const mass = own.map(() => own.map(() => 0));
  for (const { point, weights } of table.advection) {
    const { frame, values, gradientOf } = view.sample(point);
    const factor = multiply(frame.determinant, rootOf(diffusion, view, point, dot(values, own)));
    gradientOf(own).forEach((slope, axis) => moments[axis].push({ tests: weights, quantity: multiply(factor, slope) }));
    for (const [test, weight] of weights)
      values.forEach((value, node) => (mass[test][node] += (weight as number) * (value as number)));
  }
  patch.sides.forEach(({ share }, side) => {
    for (const { point, weights } of share > 0 ? table.sides[side] : []) {
      const [inside, outside] = tracesAt(patch, side, point, nodal);
      const jump = multiply(
        multiply(share, rootOf(diffusion, view, point, inside, outside)),
        subtract(outside, inside),
      );
      mapNormal(view.frameAt(point), view.outward(side)).forEach((component, axis) =>
        moments[axis].push({ tests: weights, quantity: multiply(component, jump) }),
      );
    }
  });
  // How far the vertices are from where the map's axes would put them.
  const axes = axisEnds(view.shape).map((end) => offsets[end]);
  const gaps = view.shape.vertices.flatMap((vertex, k) =>
    offsets[k].map((value, axis) => subtract(value, dot(vertex, column(axes, axis)))),
  );
  const skew = offsets.length === axes.length + 1 ? 0 : divide(length(gaps), length(axes.flat()));
  const isAffine = apply(
    "less",
    -1,
    view.require(
      negate(skew),
      -1e-9,
      'the LDG fluxes need parallelograms, parallelepipeds or simplices. Use flux "ip".',
    ),
  );
  const scale = divide(isAffine, view.frameAt(view.centre).determinant);
  const inverse = solveDense(
    mass[0].map((_, node) => mass.map((row) => row[node])),
    own.map((_, node) => view.unit(node)),
  );
  return moments
    .map((summands) => contractVector(summands, size))
    .map((sums) => inverse.map((row) => multiply(scale, dot(Array.from(row), sums))));
}

/** Adds what the cell's q does to it and to its neighbours. Returns what leaves through each side. */
function addLifted(
  form: LocalForm,
  unknown: Unknown,
  patch: Patch,
  [table, gradientTable]: Table[],
  diffusion: Tensor,
): Expression[] {
  const { view } = patch.batch;
  const [nodal] = form.nodalValues(unknown);
  const own = nodal.slice(0, view.element.size);
  const q = lift(patch, gradientTable, diffusion, nodal);
  const fluxAt = (point: Vector, direction: Vector, from: Expression, to = from): Expression => {
    const { frame, values } = view.sample(point);
    const vector = q.map((nodes) => dot(values, nodes));
    const tensor = diffusion.isMatrix ? diffusion.at(frame.position, from) : rootOf(diffusion, view, point, from, to);
    return negate(dot(mapNormal(frame, direction), applyTensor(tensor, vector)));
  };
  for (const { point, direction, weights } of table.flux)
    form.add(unknown, weights, [negate(fluxAt(point, direction, dot(view.sample(point).values, own)))]);
  return patch.sides.map(({ share, own: onSide, first, value }, side) => {
    const parts = (share > 0 ? table.sides[side] : []).map((entry) => {
      const [inside, outside] = tracesAt(patch, side, entry.point, nodal);
      const flux = multiply(share, fluxAt(entry.point, view.outward(side), inside, outside));
      const beyond = entry.weights.flatMap(([test, weight]) =>
        onSide.includes(test) ? [[onSide.indexOf(test), weight] as const] : [],
      );
      form.add(unknown, entry.weights, [flux]);
      if (!value) form.add(unknown, shifted(beyond, first), [negate(flux)]);
      return multiply(weightOf(entry, own.length), flux);
    });
    return add(0, ...parts);
  });
}

export function liftedTerms(items: Items, { method, unknowns: [unknown] }: FittedSpecies, lifting: Lifting): Term[] {
  const { model, partners } = lifting;
  return patchesOf(items.first(unknown).resident, lifting, items.focus.isOuterOnly ?? false).flatMap((patch) => {
    const { view, count, cells } = patch.batch;
    const material = model.materials.of(cells?.[0] ?? 0);
    if (material.diffusion.isZero) return [];
    const tables = [method.tableOf(view, method.quadrature, material), lifting.gradientTable(view)];
    return items.onNodes(unknown, count, patch.nodes, (form) => {
      const fluxes = addLifted(form, unknown, patch, tables, material.diffusion);
      if (patch.sides.some(({ value }) => value)) form.excludeConstants(unknown, ["right", "left"]);
      const outflows: Term["outflows"] = () =>
        patch.sides.flatMap(({ facets }, side) => [
          { facets, outflow: [fluxes[side]] },
          { facets: facets.map((facet) => partners[facet]), outflow: [negate(fluxes[side])] },
        ]);
      return { outflows };
    });
  });
}

/** q at the present state, by axis and then by node. With `isWeighted` it has the root of the diffusion as a factor. */
export function liftedGradient(dofs: DofMap, lifting: Lifting, isWeighted = false): Doubles[] {
  const [component] = dofs.components;
  const { scope, space } = component.resident;
  const gradient = Array.from({ length: space.mesh.dimension }, () => scope.doubles(space.nodeCount));
  for (const patch of patchesOf(component.resident, lifting, false)) {
    const { view, count, cells, nodes } = patch.batch;
    const nodal = patch.nodes.map((node) => gather(dofs.state, component.lookup(node)));
    const diffusion = isWeighted ? lifting.model.materials.of(cells?.[0] ?? 0).diffusion : undefined;
    const q = lift(patch, lifting.gradientTable(view), diffusion, nodal);
    run(
      q.flatMap((values, axis) => values.map((value, node) => store(gradient[axis], nodes[node], value))),
      count,
    );
  }
  return gradient;
}
