import { formatPoint } from "../../errors/wording.js";
import { apply, dot, multiply, select, subtract } from "../../expression/graph.js";
import type { VolumePoint } from "../../form/table.js";
import { cellCentre, cornersOf } from "../../mesh/cells.js";
import { difference } from "../../mesh/mapping.js";
import type { Mesh } from "../../mesh/mesh.js";
import { rightAngleOf } from "../../mesh/patches.js";
import { Scheme } from "../../model/scheme.js";
import { type DualCell, medianDual, tensorDual } from "../../space/dual.js";
import { lagrangeSpace } from "../../space/elements/lagrange.js";
import { facetNodes } from "../../space/space.js";
import type { CellView } from "../../space/view.js";
import { refusal, requireShapes } from "../checks.js";
import { choice, readOptions } from "../declare.js";
import { FLUX_RULES } from "../fve/options.js";
import { controlVolumeTable, SIMPLIFIED } from "../tables.js";

/** What `shortleyWeller` takes. */
export interface ShortleyWellerOptions {
  /** How a triangle's area is shared out for the source: by the bisectors of its sides, the default, or in thirds. */
  readonly dual?: "circumcentre" | "barycentre";
}

/** @internal */
export function requireRightAngles({ geometry, cellCount, dimension }: Mesh, caller: string, other = "fve()"): void {
  for (let cell = 0; dimension > 1 && cell < cellCount; cell++) {
    if (dimension === 2 && rightAngleOf(cornersOf(geometry, cell)) >= 0) continue;
    const place = formatPoint(cellCentre(geometry, cell));
    throw refusal(
      caller,
      `the cell at ${place}, which is no rectangle or right triangle`,
      `patchMesh for the mesh, or ${other}`,
    );
  }
}

/** @internal The bisectors of a right triangle meet at the middle of its longest side. */
export function bisectorDual({ shape, offsets }: CellView): DualCell {
  if (shape.name !== "triangle") return shape.dimension === 1 ? tensorDual(shape, [0.5]) : medianDual(shape.vertices);
  // The right angle has the least product of its sides. Choosing keeps the digits that a formula would lose on a thin cell.
  const [a, b, c] = offsets.map((corner, k) =>
    dot(difference(offsets[(k + 1) % 3], corner), difference(offsets[(k + 2) % 3], corner)),
  );
  const isSecond = apply("less", b, apply("min", a, c));
  const isThird = apply("less", c, apply("min", a, b));
  return medianDual(
    shape.vertices,
    [isSecond, isThird].map((isRight) => multiply(0.5, subtract(1, isRight))),
  );
}

/** @internal */
export const SHORTLEY_WELLER = {
  name: "shortleyWeller",
  summary: "Five-point differences on graded rectangles and right triangles.",
  options: { dual: choice("the weights of the source on triangles", ["circumcentre", "barycentre"]) },
  create: shortleyWeller,
};

/**
 * The five-point scheme of Shortley and Weller on rectangles and right triangles, which is also a finite volume and a
 * finite element scheme (Li, Hu, Wang and Fang, "Superconvergence of solution derivatives of the Shortley-Weller
 * difference approximation to Poisson's equation with singularities on polygonal domains"). It has order 2 in
 * `discreteError`. The source is never taken where the boundary has values, so it may be infinite there.
 *
 * Along each axis, with the distances h- and h+ to the neighbours:
 *
 *     u_xx = 2 / (h- + h+) ((u+ - u) / h+ - (u - u-) / h-)
 */
export function shortleyWeller(options: ShortleyWellerOptions = {}): Scheme {
  const { dual } = readOptions(SHORTLEY_WELLER, options);
  return new Scheme("shortleyWeller", options, ({ mesh, boundary }) => {
    requireShapes("shortleyWeller", mesh, ["interval", "triangle", "quadrilateral"]);
    requireRightAngles(mesh, "shortleyWeller");
    const space = lagrangeSpace(mesh, 1);
    const isFixed = new Float64Array(mesh.dimension * mesh.pointCount);
    for (const { facets } of boundary.dirichlet)
      for (const facet of facets) for (const node of facetNodes(space, facet)) isFixed[mesh.dimension * node] = 1;
    return {
      space: { ...space, nodeData: isFixed },
      quadrature: 1,
      stressPoints: [0.5],
      tableOf(view, quadrature) {
        const table = controlVolumeTable(view, bisectorDual(view), quadrature, FLUX_RULES["edge-midpoint"]);
        const isThirds = dual === "barycentre" && view.shape.name === "triangle";
        const { load } = isThirds ? controlVolumeTable(view, medianDual(view.shape.vertices), 1) : table;
        const centre = view.frameAt(view.centre).position;
        const nodal = SIMPLIFIED.lumped(view, load).map((entry, node): VolumePoint => ({
          ...entry,
          position: view.corners[node].map((own, axis) => select(view.dataOf(node)[0], centre[axis], own)),
        }));
        const sides = view.shape.sides.map((ends) =>
          ends.map((node): VolumePoint => ({ point: view.shape.vertices[node], weights: [[node, 1 / ends.length]] })),
        );
        return { ...table, mass: nodal, load: nodal, sides: quadrature > 1 ? table.sides : sides };
      },
    };
  });
}
