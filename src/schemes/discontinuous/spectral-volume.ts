import { withScope } from "../../../bindings/blocks.js";
import { store } from "../../expression/effects.js";
import { dot } from "../../expression/graph.js";
import { run } from "../../expression/program.js";
import { gridOf } from "../../mesh/grid.js";
import type { Shape } from "../../mesh/shapes.js";
import { isZero, type Material } from "../../model/materials.js";
import type { Model } from "../../model/model.js";
import { Scheme } from "../../model/scheme.js";
import { criticalPoints, gaussPoints, lobattoPoints, radauPoints } from "../../quadrature/gauss.js";
import { cellBatches, upload } from "../../space/batches.js";
import type { DualCell } from "../../space/dual.js";
import { lagrangePolynomials } from "../../space/elements/lagrange.js";
import { degreeFrom, quadrature, refusal, refuseConflicts, requireDegree } from "../checks.js";
import { choice, readOptions, whole } from "../declare.js";
import type { QuadratureOption } from "../options.js";
import { controlVolumeTable } from "../tables.js";
import { approximated, type Approximation, lineData } from "./corrections.js";
import { directionsOf, towards } from "./directions.js";
import { atPoint, type Sampler } from "./faces.js";
import { discontinuousMethod, type Recipe } from "./method.js";
import type { ConvectionOptions, LimiterOption } from "./options.js";
import { CONVECTION_FIELDS, hasDiffusion, limiter, speedConflict, TRAITS } from "./settings.js";

/** What `spectralVolume` takes. */
export interface SpectralVolumeOptions extends QuadratureOption, ConvectionOptions, LimiterOption {
  /** By default 1. */
  readonly degree?: number;
  /** Where each cell is cut; by default `"gauss"`. The Radau points lean with the flow, which must be fixed. */
  readonly points?: "gauss" | "radau";
  /** For diffusion, the side of each face that gives u. By default that which the flow goes to, or `"plus"`. */
  readonly trace?: "minus" | "plus";
  /** How the first state and the inflow become polynomials; by default as interpolants. */
  readonly start?: "interpolant" | "projection";
  readonly inflow?: "interpolant" | "projection";
  /** Terms that correct them. By default all that count for constant advection, and otherwise none. */
  readonly startCorrections?: number;
  readonly inflowCorrections?: number;
}

/** A volume for each node, between the cuts of each axis. The sides are also split at `breaks`, to match any neighbour's. */
function boxesOf({ dimension, sides, vertices }: Shape, cuts: number[][], breaks: number[][]): DualCell {
  const lines = cuts.map((own) => [0, ...own, 1]);
  const size = cuts[0].length + 1;
  const places = Array.from({ length: size ** dimension }, (_, node) =>
    [node % size, Math.floor(node / size)].slice(0, dimension),
  );
  const volumes = places.map((place, node) => ({
    node,
    corners: vertices.map((vertex) => vertex.map((end, axis) => lines[axis][place[axis] + end])),
  }));
  const faces = volumes.flatMap(({ node, corners }) =>
    places[node].flatMap((place, axis) =>
      place + 1 < size
        ? { from: node, to: node + size ** axis, corners: sides[axis + 1].map((corner) => corners[corner]) }
        : [],
    ),
  );
  const nodeAt = (point: number[]): number =>
    point.reduce((sum, share, axis) => sum + size ** axis * cuts[axis].filter((cut) => cut < share).length, 0);
  return {
    volumes,
    faces,
    sides: sides.map(([first, last = first], side) => {
      const shares = dimension === 1 ? [0, 1] : [0, ...towards(side < 2 ? 1 : -1, breaks[side % 2]), 1];
      return shares.slice(1).map((to, k) => {
        const middle = (shares[k] + to) / 2;
        return {
          node: nodeAt(vertices[first].map((start, axis) => start + middle * (vertices[last][axis] - start))),
          from: shares[k],
          to,
        };
      });
    }),
  };
}

function isConstantAdvection({ materials: { parts }, system }: Model): boolean {
  const [{ material }] = parts;
  const { velocity, advection, flux, diffusion, reaction, source, storage } = material;
  return (
    parts.length === 1 &&
    system().length === 1 &&
    isZero([...flux, reaction, source]) &&
    diffusion.isZero &&
    [...velocity, ...advection, storage].every(({ constant }) => constant !== undefined)
  );
}

/** @internal `startSigns` says for each axis which end the first state is interpolated at, in place of the scheme's own. */
export function spectralVolumeMethod(
  stated: Model,
  options: SpectralVolumeOptions,
  startSigns?: number[],
): ReturnType<typeof discontinuousMethod> {
  const { degree = 1, points = "gauss" } = options;
  const grid = gridOf(stated.mesh.geometry);
  if (!grid) throw refusal("spectralVolume", "meshes other than those of interval and rectangle", "dg()");
  requireDegree("spectralVolume", stated.mesh, degree);
  const directions = directionsOf(stated);
  const diffuses = hasDiffusion(stated);
  const isRadau = points === "radau";
  const all = directions.materials.parts.map(({ material }) => directions.signsOf(material));
  const turns = all[0].map((sign, axis) => all.some((signs) => signs[axis] !== sign));
  if (isRadau && (!directions.isFixed || stated.system().length > 1 || (diffuses && turns.includes(true))))
    throw refusal(
      'spectralVolume with points "radau"',
      "a flow that depends on t or u, or that turns round and diffuses",
      'points "gauss"',
    );
  const isSplit = !diffuses && turns.includes(true) && stated.system().length === 1;
  const model: Model = isSplit ? { ...stated, materials: directions.materials, system: () => [model] } : stated;
  // With diffusion, u is cut as the flux is upwinded, and q the other way.
  const ways = all[0].map((sign) => (options.trace === undefined ? sign : options.trace === "plus" ? 1 : -1));
  const signsOf = (material: Material): number[] => (diffuses ? ways : directions.signsOf(material));
  const cuts = isRadau ? radauPoints(degree) : gaussPoints(degree);
  const breaks = ways.map((_, axis) =>
    isRadau && turns[axis]
      ? [...cuts, ...towards(-1, cuts)].sort((a, b) => a - b)
      : towards(signsOf(stated.materials.of(0))[axis], cuts),
  );
  const exactness = options.quadrature ?? degree + 2;
  const usual = isConstantAdvection(stated) ? degree - Number(!isRadau) : 0;
  const start: Approximation = { kind: options.start ?? "interpolant", corrections: options.startCorrections ?? usual };
  const inflow: Approximation = {
    kind: options.inflow ?? "interpolant",
    corrections: options.inflowCorrections ?? usual,
  };
  const sampler: Sampler = (value, view, side, point, inside) => {
    const axis = side % 2;
    const nodal = approximated([lineData([...cuts, 1], ways[axis], inflow)], ([share]) =>
      atPoint(value, view, side, point.with(axis, share), inside),
    );
    return dot(
      lagrangePolynomials(lobattoPoints(degree), [point[axis]], 0).map((jet) => jet.value),
      nodal,
    );
  };
  const recipe: Recipe = {
    ...options,
    name: "spectralVolume",
    degree,
    grid,
    isLifted: true,
    quadrature: exactness,
    plusShares: ways.map((sign) => Number(sign > 0)),
    penalty: { inner: 0, outer: () => degree, mean: 0, curvature: 0, correction: 0, testCurvature: 0 },
    sampler:
      stated.mesh.dimension > 1 &&
      !diffuses &&
      stated.system().length === 1 &&
      (usual > 0 || isConstantAdvection(stated) || (options.inflow ?? options.inflowCorrections) !== undefined)
        ? sampler
        : undefined,
    tableOf: (view, exact, material) =>
      controlVolumeTable(
        view,
        boxesOf(
          view.shape,
          signsOf(material).map((sign) => towards(sign, cuts)),
          breaks,
        ),
        exact,
      ),
    gradientTable(view) {
      const others = ways.map((sign) => towards(-sign, cuts));
      return controlVolumeTable(view, boxesOf(view.shape, others, others), exactness);
    },
    superconvergence(material) {
      const signs = signsOf(material).map((sign) => (diffuses ? -sign : sign));
      return {
        values: signs.map((sign) => towards(sign, [...cuts, 1])),
        slopes: signs.map((sign) => towards(diffuses ? -sign : sign, diffuses ? cuts : criticalPoints([...cuts, 1]))),
      };
    },
    start: (space, initial) =>
      withScope((scope) => {
        const resident = upload(scope, space);
        const values = scope.rawDoubles(space.nodeCount);
        for (const { material, cells } of model.materials.parts) {
          const lines = (startSigns ?? signsOf(material).map((sign) => (diffuses ? -sign : sign))).map((sign) =>
            lineData([...cuts, 1], sign, start),
          );
          for (const { view, nodes, count } of cellBatches(resident, cells))
            run(
              approximated(lines, (point) => initial.at(view.frameAt(point).position)).map((value, node) =>
                store(values, nodes[node], value),
              ),
              count,
            );
        }
        return values.copy();
      }),
  };
  return discontinuousMethod(model, recipe);
}

/** @internal */
export const SPECTRAL_VOLUME = {
  name: "spectralVolume",
  summary: "A polynomial on each cell of a grid, which balances over boxes inside it.",
  options: {
    degree: degreeFrom(1, 10),
    points: choice("where each cell is cut", ["gauss", "radau"]),
    trace: choice("the side that gives u, for diffusion", ["minus", "plus"]),
    start: choice("how the first state becomes polynomials", ["interpolant", "projection"]),
    inflow: choice("the same for the inflow", ["interpolant", "projection"]),
    startCorrections: whole("how many terms correct the first state", 0, 10),
    inflowCorrections: whole("the same for the inflow", 0, 10),
    limiter,
    ...CONVECTION_FIELDS,
    quadrature,
  },
  create: spectralVolume,
};

/**
 * Spectral volumes on grids: a polynomial on each cell, which balances over the boxes between Gauss or Radau points (Cao,
 * Zhang and Zou, "Analysis of arbitrary high order spectral volume method for hyperbolic conservation laws over rectangular
 * meshes"; An and Cao, "Any order spectral volume methods for diffusion equations using the local discontinuous Galerkin
 * formulation"). Order degree + 1; for advection the cell means have twice the degree, and with Radau points one more.
 *
 * On each box V, with J* the flux of the polynomial inside its cell, and the numerical flux on the cell's sides:
 *
 *     d/dt integral of storage u over V + integral of J* . n over the boundary of V = integral of source - reaction u over V
 */
export function spectralVolume(options: SpectralVolumeOptions = {}): Scheme {
  const given = readOptions(SPECTRAL_VOLUME, options);
  refuseConflicts("spectralVolume", [speedConflict(given)]);
  return new Scheme("spectralVolume", options, (model) => spectralVolumeMethod(model, given), TRAITS);
}
