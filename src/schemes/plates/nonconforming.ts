// Nonconforming schemes for plates: Li, Chen and Wu, "Generalized Difference Methods for Differential Equations", sections
// 4.3 and 4.4. Each vertex tests with 1, x and y on the rectangle around it.
import type { Item } from "../../assemble/items.js";
import { formatPoint } from "../../errors/wording.js";
import { add, divide, dot, type Expression, multiply, negate, subtract } from "../../expression/graph.js";
import type { Weights } from "../../form/table.js";
import type { Unknown } from "../../form/unknown.js";
import { cellCentre, cornersOf } from "../../mesh/cells.js";
import { difference, mapNormal } from "../../mesh/mapping.js";
import type { Mesh } from "../../mesh/mesh.js";
import type { Section } from "../../model/bending.js";
import { type Scheme, schemeFor } from "../../model/scheme.js";
import { gaussRule } from "../../quadrature/gauss.js";
import { buildSpace } from "../../space/build.js";
import { plateElement } from "../../space/elements/plates.js";
import { slopeNodes, type Vector } from "../../space/space.js";
import { refusal } from "../checks.js";
import { readOptions } from "../declare.js";
import { bisectorDual } from "../differences/shortley-weller.js";
import type { QuadratureOption } from "../options.js";
import { controlVolumeTable } from "../tables.js";
import { derivativesOf } from "./derivatives.js";
import { axisAcross, type BendingScheme, deflectionOn, PLATE_OPTIONS, verticesOn } from "./method.js";

/** What `zienkiewicz` and `adini` take. */
export interface NonconformingPlateOptions extends QuadratureOption {
  /** Whether the load is taken throughout each control volume, or at its node. */
  readonly load?: "integrated" | "nodal";
}

function requireAligned({ geometry, cellCount }: Mesh, name: string, count: number): void {
  for (let cell = 0; cell < cellCount; cell++) {
    const corners = cornersOf(geometry, cell);
    const edges = corners.map((corner, k) =>
      (difference(corner, corners[(k + 1) % corners.length]) as number[]).map(Math.abs),
    );
    if (
      corners.length === count &&
      edges.filter((edge) => Math.min(...edge) <= 1e-9 * Math.max(...edge)).length === 2 * count - 4
    )
      continue;
    const wanted = count === 3 ? "right triangle with its legs" : "rectangle with its sides";
    throw refusal(
      name,
      `the cell at ${formatPoint(cellCentre(geometry, cell))}, which is no ${wanted} along the axes`,
      "ciarletRaviart()",
    );
  }
}

/** @internal Takes a force from the residual of some control volumes, and its moments about their vertices from their slopes'. */
export function addWithMoments(
  { form, view: { element, corners } }: Item,
  unknown: Unknown,
  volumes: Weights,
  force: Expression,
  momentAbout: (vertex: Vector, axis: number) => Expression,
): void {
  for (const [node, weight] of volumes) {
    const vertex = corners[node];
    form.add(unknown, [[node, negate(weight)]], [force]);
    vertex.forEach((_, axis) =>
      form.add(
        unknown,
        [[element.valueCount + vertex.length * node + axis, negate(weight)]],
        [momentAbout(vertex, axis)],
      ),
    );
  }
}

/** The shear and the moments through the faces of each control volume balance the load on it, and its moments. */
function addBalances(item: Item, unknown: Unknown, section: Section, options: NonconformingPlateOptions): void {
  const { form, view } = item;
  const table = controlVolumeTable(view, bisectorDual(view), options.quadrature ?? 3, gaussRule(3));
  const derivative = derivativesOf(view, form.nodalValues(unknown)[0]);
  for (const { point, direction, weights } of table.flux) {
    const frame = view.frameAt(point);
    const normal = mapNormal(frame, direction);
    const shear = dot(
      normal,
      [0, 1].map((axis) => add(derivative([0, 0, axis], point), derivative([1, 1, axis], point))),
    );
    // The Laplacian less the tangential terms of the book is the Hessian times the normal.
    const moments = [0, 1].map((axis) => dot(normal, [derivative([0, axis], point), derivative([1, axis], point)]));
    addWithMoments(item, unknown, weights, shear, (vertex, axis) =>
      subtract(multiply(shear, subtract(frame.position[axis], vertex[axis])), moments[axis]),
    );
  }
  for (const { point, weights } of table.load) {
    const { position, determinant } = view.frameAt(point);
    const place = options.load === "nodal" ? view.corners[weights[0][0]] : position;
    const force = multiply(determinant, divide(section.load.at(place), section.rigidity.at(place)));
    addWithMoments(item, unknown, weights, force, (vertex, axis) =>
      multiply(force, subtract(position[axis], vertex[axis])),
    );
  }
}

function nonconforming(name: string, options: NonconformingPlateOptions, vertexCount: number): Scheme {
  const given = readOptions({ name, options: PLATE_OPTIONS }, options);
  const scheme: BendingScheme = (model) => {
    const { mesh, clamped, simple } = model;
    requireAligned(mesh, name, vertexCount);
    const space = buildSpace(mesh, vertexCount, plateElement);
    const nodesOn = (facet: number, freeAxis = -1): number[] =>
      verticesOn(model, [facet]).flatMap((vertex) => [
        vertex,
        ...slopeNodes(space, vertex).filter((_, axis) => axis !== freeAxis),
      ]);
    const fixed = [
      ...clamped.flatMap((facet) => nodesOn(facet)),
      ...simple.flatMap((facet) => nodesOn(facet, axisAcross(model, facet, name))),
    ];
    const unknown = deflectionOn(space, [fixed]);
    return { unknown, addCell: (item, section) => addBalances(item, unknown, section, given) };
  };
  return schemeFor("solvePlate", name, options, scheme);
}

/** @internal */
export const ZIENKIEWICZ = {
  name: "zienkiewicz",
  summary: "Plates, by cubics on right triangles.",
  options: PLATE_OPTIONS,
  create: zienkiewicz,
};

/**
 * For `solvePlate`: incomplete cubics on right triangles with their legs along the axes. Order 2 in L2 and H1.
 *
 * On the rectangle V around each vertex, for v = 1, x and y, and integrated by parts into shear forces and moments:
 *
 *     (rigidity Lap Lap w, v)_V = (load, v)_V
 */
export function zienkiewicz(options: NonconformingPlateOptions = {}): Scheme {
  return nonconforming("zienkiewicz", options, 3);
}

/** @internal */
export const ADINI = {
  name: "adini",
  summary: "Plates, by cubics on rectangles.",
  options: PLATE_OPTIONS,
  create: adini,
};

/**
 * For `solvePlate`: cubics and two quartics on rectangles along the axes. Order 2 in L2, H1 and H2.
 *
 * On the rectangle V around each vertex, for v = 1, x and y, and integrated by parts into shear forces and moments:
 *
 *     (rigidity Lap Lap w, v)_V = (load, v)_V
 */
export function adini(options: NonconformingPlateOptions = {}): Scheme {
  return nonconforming("adini", options, 4);
}
