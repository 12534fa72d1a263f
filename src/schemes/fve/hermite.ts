import { dot, multiply } from "../../expression/graph.js";
import type { FluxPoint, Table, TablePoint } from "../../form/table.js";
import { difference, mapCell } from "../../mesh/mapping.js";
import { Scheme } from "../../model/scheme.js";
import { midlineDual, tensorDual } from "../../space/dual.js";
import { hermiteSpace } from "../../space/elements/hermite.js";
import type { Vector } from "../../space/space.js";
import type { CellView } from "../../space/view.js";
import { quadrature, refusal, requireShapes } from "../checks.js";
import { choice, readOptions } from "../declare.js";
import type { QuadratureOption } from "../options.js";
import { controlVolumeTable } from "../tables.js";

/** What `hermiteFve` takes. */
export interface HermiteFveOptions extends QuadratureOption {
  /** In 1D, `"symmetric"` takes the diffusion at the midpoint of each cell only. Unless that is constant, it costs order. */
  readonly form?: "consistent" | "symmetric";
  /** On triangles, whether boundary values also fix the slopes along the boundary (the default), or leave them `"free"`. */
  readonly boundarySlopes?: "fixed" | "free";
}

/** The balances, and beside that of each vertex its moments: the test of a slope is the linear function with that slope. */
function hermiteTable(view: CellView, exactness: number, isSymmetric: boolean): Table {
  const { shape, offsets, element } = view;
  const dual = shape.dimension === 1 ? tensorDual(shape, [0.5]) : midlineDual(shape.vertices);
  const balances = controlVolumeTable(view, dual, exactness);
  const offsetAt = mapCell(shape, offsets);
  const slopesOf = (node: number): number[] =>
    offsets[node]?.map((_, axis) => element.valueCount + node * shape.dimension + axis) ?? [];
  const withMoments = <Entry extends TablePoint>(entry: Entry): Entry => {
    const moments = entry.weights.flatMap(([node, weight]) =>
      slopesOf(node).map(
        (test) =>
          [
            test,
            multiply(weight, dot(view.dataOf(test), difference(offsetAt(entry.point).position, offsets[node]))),
          ] as const,
      ),
    );
    return { ...entry, weights: [...entry.weights, ...moments] };
  };
  // A moment's test also has a gradient inside the volume.
  const position = isSymmetric ? view.elementMapAt([0.5]).position : undefined;
  const inside = balances.load.flatMap(({ point, weights: [[node, weight]] }) =>
    slopesOf(node).map((test): FluxPoint => {
      const direction: Vector = offsets.slice(1).map((edge) => dot(view.dataOf(test), edge));
      return { point, position, direction, weights: [[test, weight]] };
    }),
  );
  const volume = balances.load.map(withMoments);
  const sides = balances.sides.map((side) => side.map(withMoments));
  return { flux: [...balances.flux.map(withMoments), ...inside], advection: volume, mass: volume, load: volume, sides };
}

/** @internal */
export const HERMITE_FVE = {
  name: "hermiteFve",
  summary: "Finite volumes with Hermite cubics, on intervals and triangles.",
  options: {
    form: choice("how diffusion is taken in 1D", ["consistent", "symmetric"]),
    boundarySlopes: choice("the slopes along a boundary with values", ["fixed", "free"]),
    quadrature,
  },
  create: hermiteFve,
};

/**
 * Finite volumes with Hermite cubics, on intervals and triangles (Li, Chen and Wu, "Generalized Difference Methods for
 * Differential Equations", sections 2.4 and 3.5). Order 4 in L2 and 3 in H1. The gradient is continuous at the vertices,
 * so the diffusion must not jump.
 *
 * On the control volume V of the vertex at p, the equation div J + reaction u = source is tested with v = 1 and with each
 * component of x - p:
 *
 *     integral of (J . n) v over the boundary of V - (J, grad v)_V + (reaction u, v)_V = (source, v)_V
 */
export function hermiteFve(options: HermiteFveOptions = {}): Scheme {
  const { form, boundarySlopes, ...given } = readOptions(HERMITE_FVE, options);
  return new Scheme("hermiteFve", options, ({ mesh, materials, boundary, pointSources }) => {
    requireShapes("hermiteFve", mesh, ["interval", "triangle"]);
    if (form === "symmetric" && mesh.dimension > 1)
      throw refusal("hermiteFve", 'form "symmetric" on triangles', "fem({ degree: 3 })");
    const [{ material: first }] = materials.parts;
    if (
      materials.parts.some(
        ({ material }) =>
          material.diffusion !== first.diffusion ||
          material.velocity !== first.velocity ||
          material.flux !== first.flux,
      )
    ) {
      throw refusal(
        "hermiteFve",
        "regions with their own diffusion or velocity, where the gradient jumps",
        "fem({ degree: 3 })",
      );
    }
    if (pointSources.length > 0) throw refusal("hermiteFve", "pointSources, where the gradient jumps", "fve()");
    const fixed = boundarySlopes === "free" ? [] : boundary.dirichlet.flatMap(({ facets }) => Array.from(facets));
    return {
      space: hermiteSpace(mesh, fixed),
      quadrature: given.quadrature ?? (mesh.dimension === 1 ? 7 : 5),
      stressPoints: [0.5],
      needsDirectSolver: true,
      tableOf: (view, exactness) => hermiteTable(view, exactness, form === "symmetric"),
    };
  });
}
