// Nonconforming schemes for plates: Li, Chen and Wu, "Generalized Difference Methods for Differential Equations", sections
// 4.3 and 4.4. Each vertex tests with 1, x and y on the rectangle around it.
import * as v from "valibot";
import { tested } from "../../assemble/blocks.js";
import { checkFields, oneOf } from "../../errors/validate.js";
import { formatPoint } from "../../errors/wording.js";
import { add, divide, dot, type Expression, multiply, subtract } from "../../expression/graph.js";
import { cellCentre, cornersOf, facetVertices } from "../../mesh/cells.js";
import { difference, mapNormal } from "../../mesh/mapping.js";
import type { Mesh } from "../../mesh/mesh.js";
import type { BendingModel } from "../../model/bending.js";
import { type Scheme, schemeFor, type TablePoint } from "../../model/scheme.js";
import { gaussRule } from "../../quadrature/gauss.js";
import { buildSpace } from "../../space/build.js";
import { plateElement } from "../../space/elements/plates.js";
import { slopeNodes, type Vector } from "../../space/space.js";
import type { CellView } from "../../space/view.js";
import { quadrature, refusal } from "../checks.js";
import { bisectorDual } from "../differences/shortley-weller.js";
import type { QuadratureOption } from "../options.js";
import { controlVolumeTable } from "../tables.js";
import { derivativesOf } from "./derivatives.js";
import { axisAcross, type BendingScheme } from "./method.js";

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

/** @internal A control volume's point for each of its tests: the balance, and the moments about its vertex. `arm` gives a moment's factor. */
export function withMoments(
  { element, corners }: CellView,
  weights: TablePoint["weights"],
  whole: Expression,
  arm: (vertex: Vector, axis: number) => Expression,
): TablePoint["weights"] {
  return weights.flatMap(([node, weight]) => [
    [node, multiply(weight, whole)] as const,
    ...corners[node].map(
      (_, axis) =>
        [element.valueCount + corners[node].length * node + axis, multiply(weight, arm(corners[node], axis))] as const,
    ),
  ]);
}

function nonconforming(name: string, options: NonconformingPlateOptions, vertexCount: number): Scheme {
  const given = checkFields({ load: v.optional(oneOf(["integrated", "nodal"])), quadrature }, options, name);
  const surplusesOn = (
    view: CellView,
    nodal: Vector,
    { rigidity, load }: ReturnType<BendingModel["materials"]["of"]>,
  ): Expression[][] => {
    const [table, derivative] = [
      controlVolumeTable(view, bisectorDual(view), given.quadrature ?? 3, gaussRule(3)),
      derivativesOf(view, nodal),
    ];
    const faces = table.flux.map(({ point, direction, weights }) => {
      const frame = view.frameAt(point);
      const normal = mapNormal(frame, direction);
      const shear = dot(
        normal,
        [0, 1].map((axis) => add(derivative([0, 0, axis], point), derivative([1, 1, axis], point))),
      );
      // The Laplacian less the tangential terms of the book is the Hessian times the normal.
      const moments = [0, 1].map((axis) => dot(normal, [derivative([0, axis], point), derivative([1, axis], point)]));
      return {
        weights: withMoments(view, weights, shear, (vertex, axis) =>
          subtract(multiply(shear, subtract(frame.position[axis], vertex[axis])), moments[axis]),
        ),
      };
    });
    const volumes = table.load.map(({ point, weights }) => {
      const { position, determinant } = view.frameAt(point);
      const place = given.load === "nodal" ? view.corners[weights[0][0]] : position;
      const supply = multiply(determinant, divide(load.at(place), rigidity.at(place)));
      return {
        weights: withMoments(view, weights, supply, (vertex, axis) =>
          multiply(supply, subtract(position[axis], vertex[axis])),
        ),
      };
    });
    return tested(view.element.size, 1, [...faces, ...volumes], () => [1]);
  };
  const scheme: BendingScheme = (model) => {
    const { mesh, materials, clamped, simple } = model;
    requireAligned(mesh, name, vertexCount);
    const space = buildSpace(mesh, vertexCount, plateElement);
    const nodesOn = (facet: number, freeAxis = -1): number[] =>
      facetVertices(mesh.geometry, facet).flatMap((vertex) => [
        vertex,
        ...slopeNodes(space, vertex).filter((_, axis) => axis !== freeAxis),
      ]);
    return {
      space,
      width: 1,
      fixed: [
        ...clamped.flatMap((facet) => nodesOn(facet)),
        ...simple.flatMap((facet) => nodesOn(facet, axisAcross(model, facet, name))),
      ],
      addTerms(system) {
        for (const { material, cells } of materials.parts)
          system.onCells(cells, ({ view }, [[nodal]]) => [surplusesOn(view, nodal, material)]);
      },
    };
  };
  return schemeFor("solvePlate", name, options, scheme);
}

/** For `solvePlate`: incomplete cubics on right triangles with their legs along the axes. Order 2 in L2 and H1. */
export function zienkiewicz(options: NonconformingPlateOptions = {}): Scheme {
  return nonconforming("zienkiewicz", options, 3);
}

/** For `solvePlate`: cubics and two quartics on rectangles along the axes. Order 2 in L2, H1 and H2. */
export function adini(options: NonconformingPlateOptions = {}): Scheme {
  return nonconforming("adini", options, 4);
}
