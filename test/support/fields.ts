// A field of each kind that the library makes.
import * as c from "covolume";
import { readGmsh } from "covolume/io";
import { readFileSync } from "node:fs";
import { distorted, triangles } from "./meshes.js";
import { cube } from "./solids.js";

const line = c.interval({ cells: 5 });
const square = c.rectangle({ cells: 3 });
const disc = () => readGmsh(readFileSync("test/io/gmsh/curved/disc.msh"));
const steady = {
  diffusion: "k + x",
  reaction: 1,
  source: "exp(x)",
  parameters: { k: 2 },
  boundary: { "*": { value: "x*x" } },
};
const jump = { interfaces: [{ at: 0.33, resistance: 0.5 }, { at: 0.71 }] };
const halves = square
  .refined()
  .withRegions({ "wärme \n": "x < 0.5", rest: "x > 0.5" })
  .withCurves({ seam: "x == 0.5" });

/** The scalar problems, each with a scheme that also runs in time. */
export const PROBLEMS: Record<string, () => c.Problem> = {
  "fem 7 in 1D": () => ({ ...steady, mesh: line, scheme: c.fem({ degree: 7 }) }),
  "fve 1 on mixed cells": () => ({ ...steady, mesh: distorted(3, "mixed") }),
  "fem 3 on mixed cells": () => ({ ...steady, mesh: distorted(3, "mixed"), scheme: c.fem({ degree: 3 }) }),
  curved: () => ({ ...steady, mesh: disc(), scheme: c.fem({ degree: 2 }) }),
  hermite: () => ({ ...steady, mesh: distorted(2, "triangle").mapped(["x + y/5", "y"]), scheme: c.hermiteFve() }),
  "hermite in 1D": () => ({ ...steady, mesh: line, scheme: c.hermiteFve() }),
  nonconforming: () => ({
    ...steady,
    mesh: distorted(3, "quadrilateral"),
    scheme: c.nonconformingFv({ trial: "linear" }),
  }),
  bilinear: () => ({
    ...steady,
    mesh: distorted(3, "quadrilateral"),
    scheme: c.nonconformingFv({ trial: "bilinear" }),
  }),
  serendipity: () => ({ ...steady, mesh: c.voronoi({ cells: 4 }), scheme: c.serendipityFve() }),
  dg: () => ({ ...steady, mesh: distorted(2, "mixed"), scheme: c.dg({ degree: 2 }) }),
  enriched: () => ({ ...steady, ...jump, mesh: line, scheme: c.enriched({ degree: 2 }) }),
  "cut open": () => ({ ...steady, mesh: halves, interfaces: [{ at: "seam", from: "rest", resistance: 1 }] }),
  spherical: () => ({ ...steady, mesh: line, symmetry: "spherical" }),
  axisymmetric: () => ({ ...steady, mesh: square, symmetry: "axisymmetric" }),
  "mixed solids": () => ({ ...steady, mesh: cube(2, "mixed", 0.2) }),
  "fem 2 on tetrahedra": () => ({ ...steady, mesh: cube(2, "tetrahedra", 0.2), scheme: c.fem({ degree: 2 }) }),
};

const wave = { velocity: [1, 0.5], initial: "sin(3*x + y)", boundary: { "*": { value: 0 } }, time: { end: 0.01 } };
const flow = { mesh: triangles(3), viscosity: 1, boundary: { top: { velocity: ["x*(1 - x)", 0] } } };
const solid = {
  mesh: square,
  young: 2,
  poisson: 0.3,
  boundary: { left: { displacement: [0, 0] }, right: { traction: [1, 1] } },
};
const polygons = c.voronoi({ cells: 7 });
const waves = (count: number) => Array.from({ length: count }, (_, index) => Math.sin(index));

export const FIELDS: Record<string, () => c.Field | c.VectorField> = {
  ...Object.fromEntries(Object.entries(PROBLEMS).map(([name, problem]) => [name, () => c.solve(problem())])),
  "tailored in 1D": () => c.solve({ ...steady, ...jump, reaction: 400, mesh: line, scheme: c.tailored() }),
  "tailored in 2D": () => c.solve({ ...steady, reaction: 400, mesh: square, scheme: c.tailored() }),
  "lobatto differences": () => c.solve({ ...steady, mesh: c.box({ cells: 2 }), scheme: c.lobattoFd({ degree: 2 }) }),
  "dual cells": () => c.evolve({ ...wave, mesh: triangles(3), scheme: c.dg({ degree: 1, cells: "dual" }) }),
  monotone: () => c.evolve({ ...wave, mesh: triangles(3), scheme: c.monotoneFv() }),
  velocity: () => c.solveStokes({ ...flow, scheme: c.crouzeixRaviart() }).velocity,
  pressure: () => c.solveStokes({ ...flow, scheme: c.crouzeixRaviart() }).pressure,
  displacement: () => c.solveElasticity(solid).displacement,
  stress: () => c.solveElasticity(solid).stress,
  zienkiewicz: () => c.solvePlate({ mesh: triangles(3), rigidity: 1, load: 9, scheme: c.zienkiewicz() }).deflection,
  adini: () => c.solvePlate({ mesh: square, rigidity: 1, load: 9, scheme: c.adini() }).deflection,
  beam: () => c.solveBeam({ mesh: line, rigidity: 1, load: 9, scheme: c.hermiteFem() }).deflection,
  "points of polygons": () => c.createField({ mesh: polygons, values: waves(polygons.pointCount) }),
  "cells of polygons": () => c.createField({ mesh: polygons, values: waves(7), on: "cells" }),
  "cells of solids": () => c.createField({ mesh: c.box({ cells: 2 }), values: waves(8), on: "cells" }),
};

/** The mesh's points, the middles of some edges, and scattered points in and around the unit cube. */
export function trialPoints(mesh: c.Mesh): number[][] {
  const own = Array.from({ length: Math.min(mesh.cellCount, 10) }, (_, cell) =>
    mesh.cell(cell).map((point) => mesh.point(point)),
  );
  const scattered = Array.from({ length: 30 }, (_, index) =>
    [2, 3, 5].slice(0, mesh.dimension).map((prime) => 1.2 * (((index + 1) * Math.sqrt(prime)) % 1) - 0.1),
  );
  return [...own.flatMap(([a, b]) => [a, a.map((value, axis) => (value + b[axis]) / 2)]), ...scattered];
}
