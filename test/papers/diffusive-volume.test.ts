// The step that the paper prints is unstable, so ours are shorter. Its 2D runs with Gauss points start from the
// other end of each cell than its text says, and its norms are those of a rule with twice the degree as points.
import { evolve, interval, rectangle, spectralVolume } from "covolume";
import { test } from "vitest";
import { revisitSolution } from "../../src/equations/scalar/species.js";
import { Scheme } from "../../src/model/scheme.js";
import type { SteadySolution } from "../../src/model/solution.js";
import { gaussRule } from "../../src/quadrature/gauss.js";
import { liftedGradient, type Lifting } from "../../src/schemes/discontinuous/lifting.js";
import { liftings } from "../../src/schemes/discontinuous/method.js";
import { TRAITS } from "../../src/schemes/discontinuous/settings.js";
import { spectralVolumeMethod } from "../../src/schemes/discontinuous/spectral-volume.js";
import { NodalField } from "../../src/space/field.js";
import { expectError } from "../support/checks.js";
import { gridSamples } from "../support/internals.js";
import { reproduce } from "../support/papers.js";

const { sin, cos, exp, sqrt, PI } = Math;
const VARYING = { diffusion: "1 + sin(x)^2", root: (x: number) => sqrt(1 + sin(x) ** 2) };
const CASES = {
  T1: { ...VARYING, source: "exp(-t)*sin(x)*(sin(x)^2 - 2*cos(x)^2)" },
  T2: {
    diffusion: "sin(u)^2",
    root: (x: number) => sin(exp(-0.1) * sin(x)),
    source: "exp(-t)*sin(x)*(sin(exp(-t)*sin(x))^2 - 1) - sin(2*exp(-t)*sin(x))*exp(-2*t)*cos(x)^2",
  },
  T3: { diffusion: 1, root: () => 1, source: 0 },
  // For exp(2t) u, which has the same discrete equations but a source that need not be integrated at every stage.
  T4: { ...VARYING, reaction: -2, source: "2*sin(x)^2*sin(x + y) - sin(2*x)*cos(x + y)" },
};
/** Of the 1D operator on unit cells, by degree. */
const RADII = { gauss: [16, 95, 309], radau: [36, 149, 439] };
const SIMPSON = [0, 0.5, 1].map((share) => ({ point: [share], weight: share === 0.5 ? 2 / 3 : 1 / 6 }));

function errorsOf(table: string, degree: number, cells: number, points: "gauss" | "radau") {
  const { root, ...coefficients } = CASES[table.slice(0, 2) as "T1"];
  const dimension = table < "T3" ? 1 : 2;
  const x = [0, 2 * PI];
  const signs = dimension === 2 && points === "gauss" ? [1, 1] : undefined;
  // Just within the limit, from the spectral radius. A fixed step is the fastest.
  const radius = (dimension * (table === "T4" ? 2 : 1) * RADII[points][degree - 1] * cells ** 2) / (2 * PI) ** 2;
  const step = Math.min(2.7 / radius, 2e-3);
  const u = evolve({
    ...coefficients,
    mesh: dimension === 1 ? interval({ x, cells }) : rectangle({ x, y: x, cells }),
    periodic: dimension === 1 ? ["x"] : ["x", "y"],
    initial: dimension === 1 ? "sin(x)" : "sin(x + y)",
    scheme: new Scheme(
      "spectralVolume",
      {},
      (model) => spectralVolumeMethod(model, { degree, points, quadrature: dimension === 1 ? 11 : undefined }, signs),
      TRAITS,
    ),
    time: { end: 0.1, stepper: "rk4", ...(dimension === 1 ? { tolerance: 1e-9 } : { step }) },
  }) as unknown as SteadySolution;
  const q = revisitSolution(u, ({ dofs }) =>
    liftedGradient(dofs, liftings.get(u.method) as Lifting, true).map((block) => block.copy()),
  );
  const rule = table === "T3b" ? SIMPSON : gaussRule(4 * degree - 1);
  const normOf = (values: Float64Array, exact: (phase: number, x: number) => number) => {
    const samples = gridSamples(
      new NodalField(u.space, values, new Map()),
      new Array(dimension).fill(rule.map(({ point }) => point[0])),
    );
    const squares = samples.map(({ point: [x, y = 0], places, value }) =>
      places.reduce(
        (square, place) => (square * rule[place].weight * 2 * PI) / cells,
        ((table === "T4" ? exp(-0.2) : 1) * value - exp(-0.1 * dimension) * exact(x + y, x)) ** 2,
      ),
    );
    return sqrt(squares.reduce((sum, square) => sum + square));
  };
  const parts = q.map((values) => normOf(values, (phase, at) => root(at) * cos(phase)));
  return [normOf(u.values, sin), table.startsWith("T3") ? parts[0] + parts[1] : Math.hypot(...parts)];
}

reproduce("diffusive-volume", (table) => ({
  keys: 2,
  isCoarse: (_: number, cells: number) => cells <= (table < "T3" ? 16 : 8),
  compute: (degree: number, cells: number) =>
    (table === "T3b" ? (["radau"] as const) : (["gauss", "radau"] as const)).flatMap((points) =>
      errorsOf(table, degree, cells, points),
    ),
}));

test("the paper's step is refused at degree 3", () => {
  const problem = {
    mesh: interval({ x: [0, 2 * PI], cells: 32 }),
    periodic: ["x" as const],
    diffusion: VARYING.diffusion,
  };
  const time = { end: 0.1, step: 0.005 * (PI / 16) ** 2, stepper: "rk4" as const };
  expectError(() => evolve({ ...problem, time, scheme: spectralVolume({ degree: 3 }) }), "unstable", /limit of "rk4"/);
});
