// Quarteroni and Ruiz Baier, "Analysis of a finite volume element method for the Stokes problem".
import type { Items, Term } from "../../assemble/items.js";
import { formula } from "../../expression/formula.js";
import { add, apply, divide, dot, gather, item, lookup, multiply, negate, subtract } from "../../expression/graph.js";
import { type VolumePoint, weightsOf } from "../../form/table.js";
import type { Unknown } from "../../form/unknown.js";
import { indicesWhere } from "../../mesh/cells.js";
import { difference, mapCell, mapGradient, normalOf } from "../../mesh/mapping.js";
import { TRIANGLE } from "../../mesh/shapes.js";
import { type Scheme, schemeFor } from "../../model/scheme.js";
import type { StokesModel } from "../../model/stokes.js";
import { medianDual } from "../../space/dual.js";
import { lagrangeSpace } from "../../space/elements/lagrange.js";
import type { Vector } from "../../space/space.js";
import type { CellView } from "../../space/view.js";
import { quadrature } from "../checks.js";
import { flag, readOptions } from "../declare.js";
import type { QuadratureOption } from "../options.js";
import { controlVolumeTable, galerkinTable } from "../tables.js";
import type { StokesMethod, StokesScheme } from "./method.js";

/** What `stabilizedFve` and `stabilizedFem` take. */
export interface StabilizedOptions extends QuadratureOption {
  /** Whether the jumps of the velocity's normal derivative are damped too; by default they are. */
  readonly edgeTerm?: boolean;
}

/**
 * The paper takes an edge's length for h. On a long cell that lets the pressure drive a false flow along it, so h is at most
 * this many heights over the edge, as it is in half a square.
 */
const MOST_ASPECT = 2;

/** viscosity h/12 times the integral of [dv/dn] . [dw/dn] over each inner edge. */
function edgeTerm(items: Items, velocity: Unknown, { mesh: { geometry }, viscosity }: StokesModel): Term[] {
  const { opposite } = geometry.topology;
  const facets = indicesWhere(opposite.length, (facet) => opposite[facet] > facet);
  if (facets.length === 0) return [];
  const after = (facet: number, steps: number): number =>
    geometry.vertices[facet - (facet % 3) + ((facet + steps) % 3)];
  // The two ends of each inner facet, and the vertices to its left and to its right.
  const table = items.dofs.scope.ints(
    new Int32Array(4 * facets.length).map((_, entry) =>
      entry % 4 < 3 ? after(facets[entry >> 2], entry % 4) : after(opposite[facets[entry >> 2]], 2),
    ),
  );
  const nodes = [0, 1, 2, 3].map((corner) => lookup(table, item, 4, corner));
  const { points } = items.first(velocity).resident;
  const [from, to, left, right] = nodes.map((node) => [0, 1].map((axis) => gather(points, node, 2, axis)));
  const [near, far] = [left, right].map((apex) =>
    TRIANGLE.gradients([0, 0]).map((slope) =>
      dot(mapGradient(mapCell(TRIANGLE, [from, to, apex])([0, 0]), slope), normalOf([from, to])),
    ),
  );
  const jumps = [subtract(near[0], far[0]), subtract(near[1], far[1]), near[2], negate(far[2])];
  const edge = difference(to, from);
  const heights = formula`abs(${dot(normalOf([from, to]), difference(left, right))}) / ${dot(edge, edge)}`;
  const shortening = formula`min(1, ${MOST_ASPECT / 2}*${heights})`;
  const term = items.onNodes(velocity, facets.length, nodes, (form) => {
    const penalties = form
      .sample(velocity, jumps, false)
      .map((jump) => formula`${shortening}*${viscosity.at(from)}/12 * ${jump}`);
    form.add(velocity, weightsOf(jumps), penalties);
  });
  return [term];
}

/** A slip wall that bends turns the flow along it, which the Laplacian alone would take for shear. A straight one gives 0. */
function curvatureTerms(items: Items, velocity: Unknown, { viscosity }: StokesModel): Term[] {
  return (velocity.slip ?? []).flatMap((facets) =>
    items.onFacets(velocity, facets, ({ form, view, side }) => {
      const half = multiply(0.5, viscosity.at(view.corners[side]));
      const ends = [side, (side + 1) % 3];
      ends.forEach((node, end) => {
        const [u, v] = form.sample(velocity, view.unit(ends[1 - end]));
        form.add(velocity, [[node, 1 - 2 * end]], [negate(multiply(half, v)), multiply(half, u)]);
      });
    }),
  );
}

/** tau (grad p - the mean force), with tau = h^2 / (8 viscosity). */
function leakOf(view: CellView, model: StokesModel, load: readonly VolumePoint[], slope: Vector): Vector {
  const edges = view.corners.map((corner, k) => difference(corner, view.corners[(k + 1) % 3]));
  const longestSquared = edges.map((edge) => dot(edge, edge)).reduce((a, b) => apply("max", a, b));
  const twiceArea = view.frameAt(view.centre).determinant;
  const sizeSquared = formula`min(${longestSquared}, (${MOST_ASPECT}*${twiceArea})^2 / ${longestSquared})`;
  const tau = divide(sizeSquared, multiply(8, model.viscosity.at(view.corners[0])));
  const meanForce = model.force.map((own) =>
    dot(
      load.map(({ weights }) => multiply(2, add(...weights.map(([, weight]) => weight)))),
      load.map(({ point }) => own.at(view.frameAt(point).position)),
    ),
  );
  return difference(slope, meanForce).map((own) => multiply(tau, own));
}

const OPTIONS = { edgeTerm: flag("whether jumps of the normal derivative are damped"), quadrature };

function stabilized(name: string, options: StabilizedOptions, isGalerkin: boolean): Scheme {
  const given = readOptions({ name, options: OPTIONS }, options);
  const exactness = given.quadrature ?? 2;
  const loadOn: StokesMethod["loadOn"] = (view) =>
    (isGalerkin ? galerkinTable(view, exactness) : controlVolumeTable(view, medianDual(TRIANGLE.vertices), exactness))
      .load;
  const scheme: StokesScheme = (model) => {
    const space = lagrangeSpace(model.mesh, 1);
    return {
      velocity: space,
      pressure: space,
      loadOn,
      leakOn: (view, slope) => leakOf(view, model, loadOn(view), slope),
      terms: (items, { velocity }) => [
        ...((given.edgeTerm ?? true) ? edgeTerm(items, velocity, model) : []),
        ...curvatureTerms(items, velocity, model),
      ],
    };
  };
  return schemeFor("solveStokes", name, options, scheme);
}

/** @internal */
export const STABILIZED_FVE = {
  name: "stabilizedFve",
  summary: "Stokes flow: linear velocity and pressure. The default there.",
  options: OPTIONS,
  create: stabilizedFve,
};

/**
 * For `solveStokes`: a linear velocity and a linear pressure, whose momentum balances around each vertex. The velocity has
 * order 2 in L2, and the pressure at least 1.
 *
 * On each control volume V, and for each linear q, with tau = h^2 / (8 viscosity) and the mean force f of each cell:
 *
 *     integral of (p n - viscosity du/dn) over the boundary of V + edge term = integral of force over V
 *     (div u, q) + (tau (grad p - f), grad q) = 0
 *
 * h is the longest edge, but at most twice the height over it.
 */
export function stabilizedFve(options: StabilizedOptions = {}): Scheme {
  return stabilized("stabilizedFve", options, false);
}

/** @internal */
export const STABILIZED_FEM = {
  name: "stabilizedFem",
  summary: "Stokes flow: the Galerkin twin of stabilizedFve.",
  options: OPTIONS,
  create: stabilizedFem,
};

/** The Galerkin twin of `stabilizedFve`, which differs in its load alone. */
export function stabilizedFem(options: StabilizedOptions = {}): Scheme {
  return stabilized("stabilizedFem", options, true);
}
