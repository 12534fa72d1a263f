// Schemes whose volumes are those of the dual mesh, so that all their faces lie inside the cells.
import type { Item } from "../../assemble/items.js";
import { evaluateAt, type Scalar } from "../../expression/coefficient.js";
import { jacobian } from "../../expression/differentiate.js";
import { dot, type Expression, multiply, separate } from "../../expression/graph.js";
import { contractVector, type Summand } from "../../form/contraction.js";
import { type Table, type TablePoint, weightsOf } from "../../form/table.js";
import { allBelow } from "../../mesh/cells.js";
import { mapNormal, normalOf } from "../../mesh/mapping.js";
import type { Material } from "../../model/materials.js";
import type { Model } from "../../model/model.js";
import type { Extension, FittedSpecies, Method } from "../../model/scheme.js";
import { gaussRule } from "../../quadrature/gauss.js";
import type { DualCell } from "../../space/dual.js";
import { barycentreDual, taylorPowers, taylorSpace } from "../../space/elements/taylor.js";
import type { Vector } from "../../space/space.js";
import type { CellView } from "../../space/view.js";
import { controlVolumeTable, ruleAlong } from "../tables.js";
import { Convection } from "./convection.js";
import { outerFaces } from "./faces.js";
import { grouped, materialKeys, materialsAt } from "./items.js";
import type { ConvectionOptions } from "./options.js";

export interface DualLayout extends ConvectionOptions {
  readonly model: Model;
  /** Of the rule on the faces. */
  readonly quadrature: number;
  dualOf(view: CellView): DualCell;
  /** The functions on a vertex's volume, which are its tests too. */
  functionsOf(view: CellView, vertex: number, point: Vector): Vector;
  /** Whether the value on a facet is imposed by a flux. */
  isWeak?(facet: number): boolean;
}

/** Returns the rates. */
function addDualFaces(
  { form, view }: Item,
  { unknowns, own }: FittedSpecies,
  layout: DualLayout,
  materials: Material[],
): Summand[] {
  const convection = new Convection(layout, layout.model, own, form.scale);
  const rates: Summand[] = [];
  for (const { from, to = from, corners } of layout.dualOf(view).faces) {
    for (const { point, weight } of ruleAlong(corners, gaussRule(layout.quadrature))) {
      const frame = view.frameAt(point);
      const functions = [from, to].map((vertex) => layout.functionsOf(view, vertex, point));
      const sides = functions.map((trial) => ({
        materials,
        position: frame.position,
        u: unknowns.map((unknown) => form.sample(unknown, trial)[0]),
      }));
      const crossing = convection.across(sides, mapNormal(frame, normalOf(corners)));
      functions.forEach((tests, side) => {
        const leaving = dot([weight * (1 - 2 * side), weight], [crossing.flux, crossing.drifts[side]]);
        form.add(unknowns[own], weightsOf(tests), [leaving]);
        rates.push({ tests: [[side === 0 ? from : to, weight]], quantity: crossing.rates[side] });
      });
    }
  }
  return rates;
}

export function dualTerms(layout: DualLayout): Extension["terms"] {
  const { model } = layout;
  return (items, species, { convection }) => {
    if (!convection) return [];
    const inner = grouped(
      items.focus.cellsOf?.(species.unknowns[species.own].space.mesh) ?? allBelow(model.mesh.cellCount),
      materialKeys(model),
    ).flatMap((cells) => {
      const materials = materialsAt(model, cells[0] * model.mesh.geometry.stride);
      return items.onCells(species.unknowns[species.own], cells, (item) => ({
        rates: contractVector(addDualFaces(item, species, layout, materials), item.nodes.length),
      }));
    });
    return [...inner, ...outerFaces(items, species, { model, convection: layout }, layout.isWeak)];
  };
}

/** Galerkin's tests, by the rules of the control volumes, which follow the pieces. */
function taylorTable(view: CellView, quadrature: number): Table {
  const balances = controlVolumeTable(view, barycentreDual(view.shape), quadrature);
  const tested = ({ point, weights: [[, weight]] }: TablePoint, axis?: number): TablePoint => ({
    point,
    weights: view
      .basis(point)
      .flatMap(({ value, slope }, test) =>
        value === 0 ? [] : [[test, multiply(weight, axis === undefined ? value : slope[axis])] as const],
      ),
  });
  const volume = balances.load.map((entry) => tested(entry));
  const flux = balances.load.flatMap((entry) =>
    entry.point.map((_, axis) => ({
      ...tested(entry, axis),
      direction: entry.point.map((_share, along) => Number(along === axis)),
    })),
  );
  return {
    flux,
    advection: volume,
    mass: volume,
    load: volume,
    sides: balances.sides.map((side) => side.map((entry) => tested(entry))),
  };
}

/** The Taylor coefficients at each vertex. */
function taylorStart(
  { mesh: { geometry, dimension, pointCount }, degree, unit }: ReturnType<typeof taylorSpace>,
  initial: Scalar,
): Float64Array {
  const powers = taylorPowers(dimension, degree);
  const values = new Float64Array(pointCount * powers.length);
  powers.forEach((power, k) => {
    const at = (given: Vector): Expression => {
      const point = given.map(separate);
      const axes = power.flatMap((count, axis) => Array.from({ length: count }, (_, order) => [axis, order + 1]));
      return axes.reduce(
        (term, [axis, order]) => multiply(unit / order, jacobian([term], [point[axis]], 1000 * unit)[0][0]),
        initial.at(point),
      );
    };
    evaluateAt({ at }, geometry.points, dimension).forEach(
      (value, vertex) => (values[k === 0 ? vertex : pointCount + vertex * (powers.length - 1) + k - 1] = value),
    );
  });
  return values;
}

/** Upwind discontinuous Galerkin on the barycentre dual (Li, Chen and Wu, sections 6.2 and 6.3). */
export function dualGalerkin(model: Model, degree: number, quadrature: number, options: ConvectionOptions): Method {
  const space = taylorSpace(model.mesh, degree);
  const functionsOf: DualLayout["functionsOf"] = (view, vertex, point) =>
    view.element.parts?.[vertex]
      .basisOn(view)(point)
      .map(({ value }) => value) ?? [];
  return {
    space,
    quadrature,
    needsDirectSolver: true,
    isUpwinded: true,
    model: { ...model, boundary: { ...model.boundary, dirichlet: [] } },
    tableOf: taylorTable,
    extension: {
      terms: dualTerms({
        ...options,
        model,
        quadrature,
        dualOf: ({ shape }) => barycentreDual(shape),
        functionsOf,
      }),
      start: (initial, projection) => projection && taylorStart(space, initial),
    },
  };
}
