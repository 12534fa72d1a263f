// Draws a scheme, a mesh, terms, conditions and a stepper. Each draw is either refused with an alternative, or keeps what
// its scheme declares. COVOLUME_DRAWS sets how many there are, and COVOLUME_SEED which.
import {
  box,
  converge,
  CovolumeError,
  dg,
  enriched,
  evolve,
  fem,
  fittedFd,
  fve,
  hermiteFve,
  interval,
  lobattoFd,
  type Mesh,
  monotoneFv,
  nonconformingFv,
  type Problem,
  rectangle,
  type Scheme,
  serendipityFve,
  shortleyWeller,
  type Solution,
  solve,
  spectralVolume,
  tailored,
  upwind,
} from "covolume";
import fc from "fast-check";
import { expect, test } from "vitest";
import { distorted, mapped, SIDES } from "../support/meshes.js";
import { cube } from "../support/solids.js";

const DRAWS = Number(process.env.COVOLUME_DRAWS ?? 30);
const SEED = Number(process.env.COVOLUME_SEED ?? 19);

/** Each fills the unit line, square or cube. */
const MESHES = {
  line: (cells: number) => interval({ cells, grading: 1.5 }),
  grid: (cells: number) => rectangle({ cells, grading: 1.5 }),
  "stretched grid": (cells: number) => rectangle({ cells: [cells, 6 * cells] }),
  "stretched triangles": (cells: number) => rectangle({ cells: [6 * cells, cells], shape: "triangle" }),
  "distorted triangles": (cells: number) => distorted(cells, "triangle"),
  "distorted quadrilaterals": (cells: number) => distorted(cells, "quadrilateral"),
  "bent mixed cells": (cells: number) =>
    mapped(distorted(cells, "mixed"), ([x, y]) => [x + 0.5 * x * (1 - x) * (y - 0.5), y]).withBoundaries(SIDES),
  bricks: () => box({ cells: 2 }),
  tetrahedra: () => cube(2, "tetrahedra", 0.2),
  "mixed solids": () => cube(2, "mixed"),
} satisfies Record<string, (cells: number) => Mesh>;

type MeshName = keyof typeof MESHES;

const ALL = Object.keys(MESHES) as MeshName[];
const GRIDS: MeshName[] = ["line", "grid", "stretched grid"];
const PLANE = ALL.slice(1, 7);
const NO_SOLIDS = ALL.slice(0, 7);

interface Member {
  readonly scheme: Scheme;
  /** In L2. */
  readonly order: number;
  /** The meshes on which it must take all terms, conditions and steppers. */
  readonly takes: readonly MeshName[];
  /** Whether it holds a linear solution: by default with all terms. */
  readonly linear?: "without a flow" | "never";
  /** Whether it takes the velocity off the faces of its volumes, and so keeps constants only in a uniform flow. */
  readonly needsUniformFlow?: boolean;
  /** Whether it sums what it stores by a rule that gives the integral only on triangles and parallelograms. */
  readonly hasRoughMass?: boolean;
}

const MEMBERS: Member[] = [
  { scheme: fve(), order: 2, takes: ALL },
  { scheme: fve({ degree: 2 }), order: 3, takes: NO_SOLIDS },
  { scheme: fve({ flux: "edge-midpoint" }), order: 2, takes: PLANE, linear: "without a flow", needsUniformFlow: true },
  { scheme: fem(), order: 2, takes: ALL },
  { scheme: fem({ degree: 2 }), order: 3, takes: ALL },
  { scheme: hermiteFve(), order: 4, takes: [] },
  { scheme: nonconformingFv(), order: 2, takes: [], linear: "never" },
  { scheme: serendipityFve(), order: 2, takes: [], hasRoughMass: true },
  { scheme: enriched(), order: 2, takes: ["line"] },
  { scheme: fittedFd(), order: 2, takes: [], linear: "never" },
  { scheme: tailored(), order: 2, takes: [], linear: "never" },
  { scheme: lobattoFd({ degree: 2 }), order: 3, takes: [...GRIDS, "bricks"] },
  { scheme: shortleyWeller(), order: 2, takes: [], linear: "never" },
  { scheme: upwind(), order: 1, takes: ALL, linear: "never", hasRoughMass: true },
  { scheme: upwind({ flux: "exponential" }), order: 1, takes: [], linear: "never", hasRoughMass: true },
  { scheme: upwind({ flux: "limited" }), order: 2, takes: ALL, linear: "never", hasRoughMass: true },
  { scheme: dg(), order: 2, takes: ALL.slice(0, -1) },
  { scheme: dg({ degree: 2 }), order: 3, takes: NO_SOLIDS },
  { scheme: dg({ flux: "ldg" }), order: 2, takes: [...GRIDS, "distorted triangles"] },
  { scheme: spectralVolume({ degree: 2 }), order: 3, takes: [] },
  { scheme: monotoneFv(), order: 1, takes: [], linear: "never", hasRoughMass: true },
];

const draws = fc.record({
  member: fc.nat(MEMBERS.length - 1),
  mesh: fc.constantFrom(...ALL),
  diffusion: fc.constantFrom("scalar", "tensor", "of u"),
  flow: fc.constantFrom("none", "velocity", "advection"),
  reaction: fc.constantFrom(0, 3),
  right: fc.constantFrom("value", "inflow", "transfer"),
  stepper: fc.constantFrom(undefined, undefined, "tr-bdf2", "backward-euler", "crank-nicolson", "semi-implicit", "rk4"),
  check: fc.constantFrom("constant", "constant", "linear", "linear", "balance", "balance", "order"),
});

type Draw = typeof draws extends fc.Arbitrary<infer Value> ? Value : never;

const TENSOR = [
  [1, 0.25, 0],
  [0.25, 2, 0.125],
  [0, 0.125, 1],
];

/** The flow is a shear, or uniform; neither has a divergence. The first row of the diffusion is that of the identity, but for kxy. */
function termsOf({ member, diffusion, flow, reaction }: Draw, mesh: Mesh, isSheared: boolean): Problem {
  const { dimension } = mesh;
  const tensor = TENSOR.slice(0, dimension).map((row) => row.slice(0, dimension));
  const speeds = [isSheared && dimension > 1 ? "1 + y" : 1, -0.5, 0.25].slice(0, dimension);
  return {
    mesh,
    scheme: MEMBERS[member].scheme,
    diffusion: { scalar: 1, tensor, "of u": isSheared ? "1 + (u - 1)^2/20" : 1 }[diffusion],
    ...(flow !== "none" && { [flow]: speeds }),
    reaction,
  };
}

/** The conditions that `exact` meets, where its J . n on the right is `outflow`. */
function boundaryOf({ right }: Draw, exact: string, outflow: string): Problem["boundary"] {
  const conditions = {
    value: { value: exact },
    inflow: { inflow: `-(${outflow})` },
    transfer: { transfer: 2, ambient: `${exact} - (${outflow})/2` },
  };
  return { right: conditions[right], "*": { value: exact } };
}

/** Short enough for an explicit stepper. */
const STEP = 1e-6;

function run({ stepper }: Draw, problem: Problem, initial: string, steps: number): Solution {
  return stepper ? evolve({ ...problem, initial, time: { end: steps * STEP, step: STEP, stepper } }) : solve(problem);
}

const CHECKS: Record<Draw["check"], (draw: Draw, mesh: Mesh) => void> = {
  constant(draw, mesh) {
    const isSheared = mesh.dimension > 1 && !MEMBERS[draw.member].needsUniformFlow;
    const outflow = draw.flow !== "velocity" ? "0" : isSheared ? "1 + y" : "1";
    const problem = {
      ...termsOf(draw, mesh, isSheared),
      source: draw.reaction,
      boundary: boundaryOf(draw, "1", outflow),
    };
    expect(run(draw, problem, "1", 3).error(1).max).toBeLessThan(1e-9);
  },
  linear(draw, mesh) {
    const { linear } = MEMBERS[draw.member];
    if (linear === "never" || (linear && draw.flow !== "none")) return CHECKS.constant(draw, mesh);
    const slope = mesh.dimension > 1 ? 3 : 0;
    const exact = slope ? "2 + x + 3*y" : "2 + x";
    const outflow = `${draw.flow === "velocity" ? exact : 0} - ${1 + (draw.diffusion === "tensor" ? slope / 4 : 0)}`;
    const source = `${draw.reaction}*(${exact}) + ${draw.flow === "none" ? 0 : 1 - slope / 2}`;
    const problem = { ...termsOf(draw, mesh, false), source, boundary: boundaryOf(draw, exact, outflow) };
    expect(run(draw, problem, exact, 3).error(exact).max).toBeLessThan(1e-9);
  },
  balance(drawn, mesh) {
    const isSkewed = drawn.mesh === "distorted quadrilaterals" || drawn.mesh === "bent mixed cells";
    const draw = isSkewed && MEMBERS[drawn.member].hasRoughMass ? { ...drawn, stepper: undefined } : drawn;
    // Advection and reaction change the total by integrals that each scheme takes in its own way.
    const terms = termsOf({ ...draw, flow: draw.flow === "none" ? "none" : "velocity", reaction: 0 }, mesh, true);
    const u = run(draw, { ...terms, source: 5, boundary: boundaryOf(draw, "0", "1") }, "0", 1);
    const stored = draw.stepper ? u.integral() / STEP : 0;
    expect(Math.abs(u.outflow("right") + u.outflow("*") + stored - 5)).toBeLessThan(1e-6);
  },
  order(draw, mesh) {
    if (mesh.dimension === 3) return CHECKS.linear(draw, mesh);
    const exact = mesh.dimension > 1 ? "1 + exp(x)*sin(2*y + x)/2" : "1 + exp(x)*sin(3*x)/2";
    const problem = { ...termsOf(draw, mesh.refined(), true), boundary: boundaryOf(draw, "0", "0") };
    const [, { orders }] = converge(problem, { exact, levels: 2 }).series[0].rows;
    expect(orders.l2).toBeGreaterThan(MEMBERS[draw.member].order - 0.4);
  },
};

const cases = fc.sample(draws, { numRuns: DRAWS, seed: SEED, unbiased: true }).map((draw) => {
  const name = [MEMBERS[draw.member].scheme.label, ...Object.values(draw).slice(1)].join("; ");
  return [name, draw] as const;
});

test.each(cases)("%s", (_, draw) => {
  try {
    CHECKS[draw.check](draw, MESHES[draw.mesh](4));
  } catch (error) {
    const isRefusal = error instanceof CovolumeError && error.code === "unsupported";
    if (!isRefusal || MEMBERS[draw.member].takes.includes(draw.mesh)) throw error;
    expect(error.message).toMatch(/\bUse \S/);
  }
});
