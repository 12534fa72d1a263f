// Schemes whose volumes are those of the dual mesh, so that all their faces lie inside the cells.
import type { Contribution } from "../../assemble/contributions.js";
import type { Discretisation } from "../../assemble/discretisation.js";
import type { ExtendedMethod, Extension } from "../../assemble/extension.js";
import type { Residual } from "../../assemble/residual.js";
import { evaluateAt, type Scalar } from "../../expression/coefficient.js";
import { jacobian } from "../../expression/differentiate.js";
import { dot, type Expression, multiply, separate } from "../../expression/graph.js";
import type { Table, TablePoint } from "../../form/table.js";
import { allBelow } from "../../mesh/cells.js";
import { mapNormal, normalOf } from "../../mesh/mapping.js";
import type { Model } from "../../model/model.js";
import { gaussRule } from "../../quadrature/gauss.js";
import { cellBatches } from "../../space/batches.js";
import type { DualCell } from "../../space/dual.js";
import { barycentreDual, taylorPowers, taylorSpace } from "../../space/elements/taylor.js";
import type { Vector } from "../../space/space.js";
import type { CellView } from "../../space/view.js";
import { controlVolumeTable, ruleAlong } from "../tables.js";
import { Convection } from "./convection.js";
import { outerFaces } from "./faces.js";
import { grouped, materialKeys, materialsAt, residualItems, Rows, termsIn } from "./items.js";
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

function dualFaces(discretisation: Discretisation, layout: DualLayout): Contribution[] {
  const [{ resident, own }, { model }] = [discretisation, layout];
  return grouped(allBelow(model.mesh.cellCount), materialKeys(model)).flatMap((cells) => {
    const materials = materialsAt(model, cells[0] * model.mesh.geometry.stride);
    return cellBatches(resident, cells).map(({ view, nodes, count }) => {
      const build = (nodal: readonly Vector[], scale: Expression): Residual => {
        const [rows, rates, convection] = [
          new Rows(nodes.length),
          new Rows(nodes.length),
          new Convection(layout, model, own, scale),
        ];
        for (const { from, to = from, corners } of layout.dualOf(view).faces) {
          for (const { point, weight } of ruleAlong(corners, gaussRule(layout.quadrature))) {
            const frame = view.frameAt(point);
            const functions = [from, to].map((vertex) => layout.functionsOf(view, vertex, point));
            const sides = functions.map((trial) => ({
              materials,
              position: frame.position,
              u: nodal.map((list) => dot(trial, list)),
            }));
            const crossing = convection.across(sides, mapNormal(frame, normalOf(corners)));
            functions.forEach((tests, side) => {
              rows.add(
                [...tests.entries()],
                dot([weight * (2 * side - 1), -weight], [crossing.flux, crossing.drifts[side]]),
              );
              rates.add([[side === 0 ? from : to, weight]], crossing.rates[side]);
            });
          }
        }
        return { surpluses: rows.sums, rates: rates.sums };
      };
      return residualItems(discretisation, count, nodes, build);
    });
  });
}

export function dualContributions(layout: DualLayout): Extension["contributions"] {
  return (discretisation, selection) =>
    termsIn(selection, layout.model.mesh.dimension).convection
      ? [
          ...dualFaces(discretisation, layout),
          ...outerFaces(discretisation, { model: layout.model, convection: layout }, layout.isWeak),
        ]
      : [];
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
export function dualGalerkin(
  model: Model,
  degree: number,
  quadrature: number,
  options: ConvectionOptions,
): ExtendedMethod {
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
    model: { ...model, boundary: { ...model.boundary, values: [] } },
    tableOf: taylorTable,
    extension: {
      contributions: dualContributions({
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
