// Mixed schemes for plates: Li, Chen and Wu, "Generalized Difference Methods for Differential Equations", sections 4.1 and
// 4.2. The faces on the boundary are left out of the control volumes, which makes the normal slope 0 there.
import { CovolumeError } from "../../errors/error.js";
import { formatPoint } from "../../errors/wording.js";
import { formula } from "../../expression/formula.js";
import { add, divide, dot, gather, item, lookup, multiply, negate } from "../../expression/graph.js";
import { addLaw, type Law } from "../../form/law.js";
import type { Table } from "../../form/table.js";
import type { Unknown } from "../../form/unknown.js";
import { boundsOf, facetEnd, facetMeasure, facetNormal, pointOf } from "../../mesh/cells.js";
import { SMOOTH_TURN, unitNormal } from "../../mesh/parts.js";
import type { BendingModel, Section } from "../../model/bending.js";
import { type Scheme, schemeFor } from "../../model/scheme.js";
import { circumcentreOf, medianDual } from "../../space/dual.js";
import { lagrangeSpace } from "../../space/elements/lagrange.js";
import { facetNodes, type Vector } from "../../space/space.js";
import type { CellView } from "../../space/view.js";
import { refusal, triangleDual } from "../checks.js";
import { readOptions } from "../declare.js";
import { bisectorDual, requireRightAngles } from "../differences/shortley-weller.js";
import { FLUX_RULES } from "../fve/options.js";
import type { QuadratureOption } from "../options.js";
import { controlVolumeTable, SIMPLIFIED } from "../tables.js";
import {
  axisAcross,
  type BendingMethod,
  type BendingScheme,
  deflectionOn,
  PLATE_OPTIONS,
  verticesOn,
} from "./method.js";

/** What `ciarletRaviart` and `hermannMiyoshi` take. */
export interface MixedPlateOptions extends QuadratureOption {
  readonly dual?: "barycentre" | "circumcentre";
  /** Whether the load is taken throughout each control volume, or at its node. */
  readonly load?: "integrated" | "nodal";
}

type TableOf = (view: CellView) => Table;

const OPTIONS = { dual: triangleDual, ...PLATE_OPTIONS };

function readTable(options: MixedPlateOptions, name: string): TableOf {
  const { dual, load, ...given } = readOptions({ name, options: OPTIONS }, options);
  return (view) => {
    const table = controlVolumeTable(
      view,
      medianDual(view.shape.vertices, dual === "circumcentre" ? circumcentreOf(view) : undefined),
      given.quadrature ?? 2,
    );
    return load === "nodal" ? { ...table, load: SIMPLIFIED.lumped(view, table.load) } : table;
  };
}

/** The vertices between two simply supported facets of a curve, each with the angle by which it turns and its length. */
function bendsOf({ mesh: { geometry }, simple }: BendingModel): { vertex: number; turn: number; size: number }[] {
  const startingAt = new Map(simple.map((facet) => [geometry.vertices[facet], facet]));
  return simple.flatMap((facet) => {
    const vertex = facetEnd(geometry, facet);
    const next = startingAt.get(vertex);
    if (next === undefined) return [];
    const [[a, b], [c, d]] = [facet, next].map((own) => facetNormal(geometry, own));
    const turn = Math.atan2(a * d - b * c, a * c + b * d);
    if ((dot(unitNormal(geometry, facet, 1), unitNormal(geometry, next, 0)) as number) > SMOOTH_TURN)
      return Math.abs(turn) > 1e-9
        ? { vertex, turn, size: (facetMeasure(geometry, facet) + facetMeasure(geometry, next)) / 2 }
        : [];
    // Two equations of second order converge to another function there (the paradox of Sapondzhyan).
    if (turn < 0)
      throw refusal(
        "A mixed scheme",
        `the simply supported inner corner at ${formatPoint(pointOf(geometry, vertex))}`,
        "adini() or zienkiewicz()",
      );
    return [];
  });
}

/**
 * @internal The components are the deflection w and the moment m = -rigidity Lap w / unit. It serves beams too. With a
 * curved simple support, its degree is 1.
 *
 *     -Lap m = load / unit,        -Lap w - unit m / rigidity = 0
 */
export function laplacianPair(model: BendingModel, tableOf: TableOf, degree = 1): BendingMethod {
  const { mesh, materials, clamped, simple, poisson } = model;
  const bends = mesh.dimension === 2 ? bendsOf(model) : [];
  const bent = new Set(bends.map(({ vertex }) => vertex));
  const isClamped = new Set(clamped);
  const unclamped = mesh.geometry.outerFacets.filter((facet) => !isClamped.has(facet));
  const space = lagrangeSpace(mesh, bends.length > 0 ? 1 : degree);
  const nodesOn = (facets: Iterable<number>): number[] =>
    Array.from(facets).flatMap((facet) => facetNodes(space, facet));
  const hinged = nodesOn(unclamped).filter((vertex) => !bent.has(vertex));
  const unknown = deflectionOn(space, [nodesOn([...clamped, ...simple]), hinged]);
  // In the units of the deflection, the two Laplacians give the pivots.
  const typicalRigidity = materials.of(0).rigidity.constant ?? 1;
  const unit = typicalRigidity / Math.max(...boundsOf(mesh.geometry).map(([low, high]) => high - low)) ** 2;
  return {
    unknown,
    tableOf,
    isScaled: true,
    loadFactor: 1 / unit,
    addCell(item, { rigidity, load }) {
      const law: Law = {
        flux: (at) =>
          at
            .gradient(unknown)
            .toReversed()
            .map((gradient) => gradient.map(negate)),
        reaction: (at) => [
          0,
          formula`-${unit}*${at.value(unknown)[1]} / ${rigidity.at(insideOf(item.view, at.position))}`,
        ],
        source: ({ position }) => [multiply(1 / unit, load.at(position)), 0],
      };
      addLaw(item, unknown, law, tableOf(item.view));
    },
    // Along a curve, no moment means that the Laplacian is (1 - poisson) times the curvature times the normal slope.
    terms(items) {
      if (bends.length === 0) return [];
      const { scope } = items.dofs;
      const compliances = scope.doubles(
        bends.map(({ turn, size }) => (unit * size * size) / ((1 - poisson) * turn * typicalRigidity)),
      );
      const term = items.onNodes(unknown, bends.length, [lookup(scope.ints([...bent]), item)], (form) =>
        form.add(unknown, [[0, 1]], [0, multiply(gather(compliances, item), form.sample(unknown, [1])[1])]),
      );
      return [term];
    },
  };
}

/** A rigidity that jumps at a node is taken on this cell's side. */
function insideOf(view: CellView, position: Vector): Vector {
  return position.map((own, axis) => dot([1 - 1e-9, 1e-9], [own, view.frameAt(view.centre).position[axis]]));
}

/** @internal */
export const CIARLET_RAVIART = {
  name: "ciarletRaviart",
  summary: "Plates, on any triangles. The default there.",
  options: OPTIONS,
  create: ciarletRaviart,
};

/**
 * For `solvePlate`: the deflection and its Laplacian are linear on triangles. The deflection has order 2 in L2.
 *
 * Both equations balance over the control volume of each vertex:
 *
 *     -Lap m = load,        -Lap w = m / rigidity
 */
export function ciarletRaviart(options: MixedPlateOptions = {}): Scheme {
  const tableOf = readTable(options, "ciarletRaviart");
  return schemeFor("solvePlate", "ciarletRaviart", options, ((model) =>
    laplacianPair(model, tableOf)) satisfies BendingScheme);
}

/** @internal With everything taken at the nodes, the pair is the classical difference scheme with mirrored ghost values. */
export function differenceTable(view: CellView): Table {
  const table = controlVolumeTable(view, bisectorDual(view), 1, FLUX_RULES["edge-midpoint"]);
  const nodal = SIMPLIFIED.lumped(view, table.load);
  return { ...table, mass: nodal, load: nodal };
}

/** @internal */
export const THIRTEEN_POINT = {
  name: "thirteenPoint",
  summary: "Plates, by differences on rectangles.",
  options: {},
  create: thirteenPoint,
};

/**
 * For `solvePlate`: the thirteen-point differences on rectangles, which may be graded. Order 2 at the nodes.
 *
 * With the five-point Laplacian L:
 *
 *     L (rigidity L w) = load
 */
export function thirteenPoint(options: Record<string, never> = {}): Scheme {
  readOptions(THIRTEEN_POINT, options);
  const scheme: BendingScheme = (model) => {
    requireRightAngles(model.mesh, "thirteenPoint", "ciarletRaviart()");
    return laplacianPair(model, differenceTable);
  };
  return schemeFor("solvePlate", "thirteenPoint", options, scheme);
}

/** Refuses a mesh unless neighbouring triangles form parallelograms, to second order in their size. */
function requireParallelograms({ mesh: { geometry, cellCount } }: BendingModel): void {
  const { vertices, points } = geometry;
  const { opposite } = geometry.topology;
  const apexOf = (facet: number): number => 2 * vertices[facet - (facet % 3) + ((facet + 2) % 3)];
  let sum = 0;
  let count = 0;
  for (let facet = 0; facet < opposite.length; facet++) {
    if (opposite[facet] < facet) continue;
    const from = 2 * vertices[facet];
    const to = 2 * facetEnd(geometry, facet);
    const left = apexOf(facet);
    const right = apexOf(opposite[facet]);
    const skew = Math.hypot(
      ...[0, 1].map((axis) => points[from + axis] + points[to + axis] - points[left + axis] - points[right + axis]),
    );
    sum =
      sum +
      skew ** 2 /
        Math.max(
          facetMeasure(geometry, facet) ** 2,
          ((points[left] - points[right]) ** 2 + (points[left + 1] - points[right + 1]) ** 2) / 2,
        );
    count = count + 1;
  }
  if (Math.sqrt(sum / count) > Math.min(0.2, 3 / Math.sqrt(cellCount / 2)))
    throw new CovolumeError(
      "unsupported",
      "hermannMiyoshi does not converge on this mesh: it needs a grid that is cut along one diagonal, or a smooth image of one. Use ciarletRaviart().",
    );
}

/** The components are w, and its Hessian H as xx, yy and xy:  div div H = load / rigidity,  and  H - sym grad grad w = 0. */
function hessianLaw(unknown: Unknown, { rigidity, load }: Section): Law {
  return {
    flux(at) {
      const [[wx, wy], xx, yy, xy] = at.gradient(unknown);
      const shear = [add(xx[0], xy[1]), add(xy[0], yy[1])];
      return [shear, [negate(wx), 0], [0, negate(wy)], [multiply(-0.5, wy), multiply(-0.5, wx)]];
    },
    reaction: (at) => at.value(unknown).with(0, 0),
    source: ({ position }) => [divide(load.at(position), rigidity.at(position)), 0, 0, 0],
  };
}

/** @internal */
export const HERMANN_MIYOSHI = {
  name: "hermannMiyoshi",
  summary: "Plates, on grids that are cut along one diagonal.",
  options: OPTIONS,
  create: hermannMiyoshi,
};

/**
 * For `solvePlate`: the deflection and its three second derivatives are linear on triangles. It has order 2 in L2 on grids
 * that are cut along one diagonal and on their smooth images. On other meshes it does not converge, and refuses them.
 *
 * Both equations balance over the control volume of each vertex:
 *
 *     div div H = load / rigidity,        H = sym grad grad w
 */
export function hermannMiyoshi(options: MixedPlateOptions = {}): Scheme {
  const tableOf = readTable(options, "hermannMiyoshi");
  const scheme: BendingScheme = (model) => {
    const { mesh, clamped, simple } = model;
    requireParallelograms(model);
    const hingedAcross = (axis: number): number[] =>
      verticesOn(
        model,
        simple.filter((facet) => axisAcross(model, facet, "hermannMiyoshi") === axis),
      );
    const fixed = [verticesOn(model, [...clamped, ...simple]), hingedAcross(0), hingedAcross(1), []];
    const unknown = deflectionOn(lagrangeSpace(mesh, 1), fixed);
    return {
      unknown,
      addCell: (item, section) => addLaw(item, unknown, hessianLaw(unknown, section), tableOf(item.view)),
    };
  };
  return schemeFor("solvePlate", "hermannMiyoshi", options, scheme);
}
