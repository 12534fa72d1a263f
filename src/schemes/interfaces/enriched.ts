import { cellMeasure, cornersOf } from "../../mesh/cells.js";
import { INTERVAL } from "../../mesh/shapes.js";
import { isContinuous } from "../../model/interfaces.js";
import type { Model } from "../../model/model.js";
import { Scheme } from "../../model/scheme.js";
import { gaussPoints } from "../../quadrature/gauss.js";
import { lagrangeElement, lagrangeSpace } from "../../space/elements/lagrange.js";
import { cellNodes, type Combination, type Element, type Space } from "../../space/space.js";
import { degreeFrom, quadrature, refusal } from "../checks.js";
import { readOptions } from "../declare.js";
import type { QuadratureOption } from "../options.js";
import { galerkinTable } from "../tables.js";

/** What `enriched` takes. */
export interface EnrichedOptions extends QuadratureOption {
  /** By default 1. */
  readonly degree?: number;
}

/** @internal The space with another element on some cells. Their old inner nodes move, and each gains one. */
export function withVariants(space: Space, cells: number[], element: Element): Space {
  const { mesh, stride, nodeCount } = space;
  const nodes = new Int32Array((stride + 1) * mesh.cellCount).fill(-1);
  const points = new Float64Array(nodeCount + cells.length);
  for (let cell = 0, old = space.nodes; cell < mesh.cellCount; cell++)
    for (let k = 0; k < stride; k++) nodes[cell * (stride + 1) + k] = old[cell * stride + k];
  points.set(space.points);
  cells.forEach((cell, index) => {
    const [[left], [right]] = cornersOf(mesh.geometry, cell);
    nodes[cell * (stride + 1) + stride] = nodeCount + index;
    element.innerPoints.forEach(
      ([share], k) => (points[nodes[cell * (stride + 1) + 2 + k]] = left + share * (right - left)),
    );
  });
  const variants = new Map(cells.map((cell) => [cell, element]));
  return {
    ...space,
    degree: space.degree + 1,
    nodes,
    points,
    stride: stride + 1,
    nodeCount: points.length,
    valueCount: points.length,
    variants,
  };
}

/** Polynomials times the kink function have leading coefficients on the two pieces in the ratio of its slopes. */
function kinkSlave(space: Space, pieces: readonly number[], element: Element): [number, Combination] {
  const shares = [0, 1, ...element.innerPoints.flat()];
  const leading = shares.map((own) =>
    shares.reduce((product, other) => (other === own ? product : product / (own - other)), 1),
  );
  const [short, long] = pieces
    .map((cell) => ({ nodes: cellNodes(space, cell), size: cellMeasure(space.mesh.geometry, cell) }))
    .sort((a, b) => a.size - b.size);
  const ratio = -((short.size / long.size) ** (element.size - 2));
  const last = element.size - 1;
  const masters = [
    ...short.nodes.slice(0, last).map((node, k) => [node, -leading[k] / leading[last]] as const),
    ...long.nodes.map((node, k) => [node, (ratio * leading[k]) / leading[last]] as const),
  ];
  return [short.nodes[last], masters];
}

function enrichedSpace({ mesh, pieces, interfaces }: Model, degree: number): Space {
  const plain = lagrangeSpace(mesh, degree);
  if (pieces.length === 0) return plain;
  const element = lagrangeElement(INTERVAL, degree + 1);
  const space = withVariants(plain, pieces.flat(), element);
  const kinks = new Set(interfaces.filter(isContinuous).map(({ minus: [facet] }) => facet >> 1));
  return {
    ...space,
    slaves: new Map(
      pieces
        .filter((cells) => cells.length === 2 && kinks.has(cells[0]))
        .map((cells) => kinkSlave(space, cells, element)),
    ),
  };
}

/** @internal */
export const ENRICHED = {
  name: "enriched",
  summary: "Galerkin elements for interfaces that a 1D mesh ignores. The default there.",
  options: { degree: degreeFrom(1, 23), quadrature },
  create: enriched,
};

/**
 * Galerkin elements on a 1D mesh that ignores the interfaces (Attanayake and Chou, "Superconvergence and flux recovery for
 * an enriched finite element method"; Attanayake, Chou and Deng, "Higher order SGFEM for one-dimensional interface
 * elliptic problems with discontinuous solutions"). A cut cell gains its polynomials times a kink, or times two ramps
 * where u may jump. The basis is built on the pieces, which keeps it well conditioned however the cell is cut. Order
 * degree + 1 in L2, and twice the degree at the mesh's points.
 *
 * The weak form is that of `fem`. With psi the kink or a ramp, which vanishes outside the cut cell:
 *
 *     u = sum of u_i phi_i + psi times the sum of e_j phi_j
 */
export function enriched(options: EnrichedOptions = {}): Scheme {
  const { degree = 1, ...given } = readOptions(ENRICHED, options);
  const fitTo: Scheme["fitTo"] = (model) => {
    if (model.mesh.dimension > 1)
      throw refusal("enriched", "2D meshes", "fve() or fem(), on a mesh that follows the interfaces");
    return {
      space: enrichedSpace(model, degree),
      quadrature: given.quadrature ?? 2 * degree + 2,
      stressPoints: gaussPoints(degree),
      tableOf: (view, exactness) =>
        galerkinTable(view, exactness + (given.quadrature === undefined && view.element.size > degree + 1 ? 2 : 0)),
    };
  };
  return new Scheme("enriched", options, fitTo, { takesInterfaces: true });
}
