import {
  errorBound,
  evolve,
  fem,
  fve,
  hermiteFve,
  interval,
  lobattoFd,
  type Problem,
  rectangle,
  solve,
  solveAdaptive,
  type Solution,
  triangulate,
} from "covolume";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { markedCells } from "../../src/analysis/adaptive.js";
import { refineMarked } from "../../src/mesh/subdivide.js";
import { gaussRule } from "../../src/quadrature/gauss.js";
import type { NodalField } from "../../src/space/field.js";
import { expectAllRelative, expectError, expectRelative } from "../support/checks.js";
import { gaussSamples, solveFor } from "../support/internals.js";
import { distorted, lShape, triangles } from "../support/meshes.js";
import { isFullRun } from "../support/papers.js";

const seeds = fc.record({
  seed: fc.nat(),
  cells: fc.integer({ min: 1, max: 5 }),
  shape: fc.constantFrom("triangle", "triangle", "mixed", "quadrilateral"),
  scheme: fc.constantFrom(
    fem(),
    fve(),
    fem({ degree: 2 }),
    fve({ degree: 2 }),
    fve({ load: "nodal", flux: "edge-midpoint" }),
    fem({ degree: 3 }),
  ),
  waves: fc.tuple(fc.integer({ min: -5, max: 5 }), fc.integer({ min: 1, max: 5 })),
  tensor: fc.tuple(fc.constantFrom(0.01, 1, 30), fc.constantFrom(0, 0.5, -0.9), fc.constantFrom(0, 4)),
  reaction: fc.constantFrom(0, 1, 1000),
  left: fc.constantFrom({ value: 0 }, { inflow: 0 }),
  rest: fc.constantFrom({ value: 0 }, { inflow: 0 }),
  transfer: fc.constantFrom(0.1, 50),
});

test("the bound is never below the error", () => {
  fc.assert(
    fc.property(
      seeds,
      ({ seed, cells, shape, scheme, waves: [k, l], tensor: [xx, cosine, growth], reaction, left, rest, transfer }) => {
        const xy = cosine * Math.sqrt(xx);
        const u = solveFor(`sin(${k}*x + ${l}*y) + x*x*y`, {
          mesh: distorted(cells, shape, seed),
          scheme,
          diffusion: [
            [xx, xy],
            [xy, 1],
          ].map((row) => row.map((entry) => `${entry}*(1 + ${growth}*x*y)`)),
          reaction,
          boundary: { left, top: { transfer }, "*": rest },
        });
        const exact = ([x, y]: number[]) => Math.sin(k * x + l * y) + x * x * y;
        let energy = 0;
        for (const {
          weight,
          value,
          point: [x, y],
          gradient,
        } of gaussSamples(u, 14)) {
          const wave = Math.cos(k * x + l * y);
          const a = gradient[0] - k * wave - 2 * x * y;
          const b = gradient[1] - l * wave - x * x;
          energy +=
            weight *
            ((1 + growth * x * y) * (xx * a * a + 2 * xy * a * b + b * b) + reaction * (value - exact([x, y])) ** 2);
        }
        for (let step = 0; step < 200; step++)
          energy += (transfer / 200) * (u.at([(step + 0.5) / 200, 1]) - exact([(step + 0.5) / 200, 1])) ** 2;
        const { bound, guaranteed, cells: shares } = errorBound(u);
        expect(guaranteed).toBe(true);
        expect(bound).toBeGreaterThan(Math.sqrt(energy));
        expect(shares).toHaveLength(u.mesh.cellCount);
        expectRelative(Math.hypot(...shares), bound, 1e-12);
      },
    ),
    { numRuns: isFullRun ? 300 : 20, seed: 14 },
  );
});

const MODE = "sin(pi*x)*sin(pi*y)";

test.each([
  ["triangle", fve(), 1.3],
  ["triangle", fem(), 1.3],
  ["triangle", fem({ degree: 2 }), 1.3],
  ["triangle", fve({ degree: 2 }), 1.5],
  ["quadrilateral", fve(), 1.3],
  ["quadrilateral", lobattoFd({ degree: 1 }), 1.3],
] as const)("on a %s mesh it is sharp (%#)", (shape, scheme, most) => {
  const u = solveFor(MODE, {
    mesh: rectangle({ cells: 32, shape }),
    scheme,
    diffusion: 1,
    boundary: { left: { value: 0 }, top: { transfer: 1e-3 } },
  });
  const ratio = errorBound(u).bound / u.error(MODE).h1;
  expect(ratio).toBeGreaterThan(1);
  expect(ratio).toBeLessThan(most);
});

test("it holds for a solve that stopped early, for cubics, and at any scale", () => {
  const problem = { mesh: triangles(12), diffusion: 1, source: `2*pi^2*${MODE}`, boundary: { "*": { value: 0 } } };
  for (const changes of [
    { solver: { method: "cg", preconditioner: "none", tolerance: 0.5 }, scheme: fem({ degree: 2 }) },
    { scheme: hermiteFve() },
  ] as const) {
    const u = solve({ ...problem, ...changes });
    expect(errorBound(u).bound).toBeGreaterThan(u.error(MODE).h1);
  }
  const tiny = solve({
    ...problem,
    mesh: problem.mesh.mapped(["1e-9*x", "1e-9*y"]),
    diffusion: 1e-20,
    source: "2e-2*pi^2*sin(1e9*pi*x)*sin(1e9*pi*y)",
  });
  expectRelative(errorBound(tiny).bound, 1e-10 * errorBound(solve(problem)).bound, 1e-8);
});

test("a solution in the space has no error, also where nothing fixes its level", () => {
  for (const boundary of [undefined, { "*": { inflow: 0 } }]) {
    const { bound, guaranteed, flux } = errorBound(
      solveFor("x^2 + x*y", { mesh: distorted(3, "triangle"), scheme: fem({ degree: 2 }), diffusion: 2, boundary }),
    );
    expect([bound < 1e-11, guaranteed]).toEqual([true, true]);
    expect(flux.error(["-4*x - 2*y", "-2*x"]).max).toBeLessThan(1e-10);
  }
});

test("the flux is continuous across the sides, and balances each cell", () => {
  const mesh = distorted(4, "triangle").withRegions({ hard: "x > 0.5" });
  const { flux } = errorBound(
    solve({
      mesh,
      diffusion: 1,
      regions: { hard: { diffusion: 100 } },
      source: "x^2",
      boundary: { left: { value: 0 }, top: { inflow: "x" } },
    }),
  );
  const sums = new Map<string, number>();
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    const points = mesh.cell(cell);
    const corners = mesh.cell(cell).map((point) => mesh.point(point));
    let outflow = 0;
    corners.forEach((from, side) => {
      const to = corners[(side + 1) % 3];
      gaussRule(3).forEach(({ point: [share], weight }, index) => {
        const reference = [
          [share, 0],
          [1 - share, share],
          [0, 1 - share],
        ][side];
        const [a, b] = (flux.components as NodalField[]).map((component) => component.valueIn({ cell, reference }));
        const through = a * (to[1] - from[1]) + b * (from[0] - to[0]);
        const key = [points[(side + index) % 3], points[(side + 1 - index) % 3]].join();
        outflow += weight * through;
        if (sums.has(key)) expect(Math.abs((sums.get(key) as number) + through)).toBeLessThan(1e-13);
        sums.set(key, through);
      });
    });
    const area =
      ((corners[1][0] - corners[0][0]) * (corners[2][1] - corners[0][1]) -
        (corners[2][0] - corners[0][0]) * (corners[1][1] - corners[0][1])) /
      2;
    expect(outflow).toBeCloseTo(
      (area / 3) * corners.reduce((sum, [x], k) => sum + ((x + corners[(k + 1) % 3][0]) / 2) ** 2, 0),
      13,
    );
  }
});

describe("it is never called guaranteed where it is not", () => {
  const plain = { mesh: triangles(4), diffusion: 1, source: 1, boundary: { "*": { value: 0 } } };
  test.each<[Partial<Problem>, string]>([
    [
      { mesh: triangulate({ outline: { centre: [0, 0], radius: 1 }, size: 0.4 }), scheme: fem({ degree: 2 }) },
      "curves",
    ],
    [{ advection: [1, 0] }, "flow"],
    [{ source: "1 - u^3" }, "nonlinear"],
    [{ reaction: -3 }, "negative"],
    [{ symmetry: "axisymmetric", boundary: { right: { value: 0 } } }, "symmetry"],
    [
      {
        diffusion: [
          [1, "x"],
          [0, 1],
        ],
      },
      "symmetric",
    ],
    [{ source: "1 + (x < 1e-4)" }, "jump inside"],
    [{ boundary: { left: { value: 0 }, top: { inflow: "x > 0.3" } } }, "jump inside"],
    [{ boundary: { left: { value: 0 }, top: { value: 1 } } }, "no finite energy"],
    [{ source: 0, boundary: { "*": { value: ({ x }) => Number(x > 0.3) } } }, "too fast"],
  ])("%#", (changes, caveat) => {
    const { bound, guaranteed, caveats } = errorBound(solve({ ...plain, ...changes }));
    expect([bound > 0, guaranteed]).toEqual([true, false]);
    expect(caveats.join()).toContain(caveat);
  });

  test("but a jump along the mesh does no harm", () => {
    expect(errorBound(solve({ ...plain, diffusion: "x < 0.5 ? 1 : 100" })).guaranteed).toBe(true);
  });

  test("and the rest is refused", () => {
    expectError(() => errorBound(solve({ ...plain, mesh: interval({ cells: 3 }) })), "unsupported", "converge");
    expectError(
      () => errorBound(solve({ ...plain, pointSources: [{ at: [0.5, 0.5], rate: 1 }] })),
      "unsupported",
      "point sources",
    );
    expectError(() => errorBound(evolve({ ...plain, time: { end: 1, step: 1 } })), "unsupported", "time");
    expectError(() => errorBound({} as Solution), "invalid-input", "from solve");
    expectError(() => solveAdaptive(plain, { tolerance: 0 }), "invalid-input", "tolerance");
  });
});

describe("adaptivity", () => {
  const loaded = { mesh: lShape(2), diffusion: 1, source: 1, boundary: { "*": { value: 0 } } };

  test("on the L-shape the error falls like 1/N, within 1.5 of the bound", () => {
    const errors: number[] = [];
    const { history, bound, guaranteed } = solveAdaptive(loaded, {
      tolerance: 5e-4,
      onStep: ({ solution }) => void errors.push(Math.sqrt(0.214075802680976 - solution.integral())),
    });
    expect([bound <= 5e-4, guaranteed]).toEqual([true, true]);
    history.forEach((step, index) => expect(Math.abs(step.bound / errors[index] - 1.25)).toBeLessThan(0.25));
    expect(
      Math.log(errors[6] / (errors.at(-1) as number)) /
        Math.log(history[history.length - 1].unknowns / history[6].unknowns),
    ).toBeGreaterThan(0.95);
  });

  test("a checkerboard with contrast 100 keeps the guarantee", () => {
    const mesh = rectangle({ x: [-1, 1], y: [-1, 1], cells: 4 }).withRegions({ hard: "x*y > 0" });
    // The heat has to cross the centre, where the two good conductors touch.
    const problem = {
      mesh,
      diffusion: 1,
      regions: { hard: { diffusion: 100 } },
      source: "1 + x",
      boundary: { left: { value: 0 } },
    };
    // Galerkin solutions gain energy by just the square of the error that they lose.
    const steps: { bound: number; energy: number }[] = [];
    const work = (u: Solution) =>
      gaussSamples(u, 3).reduce((sum, { weight, value, point: [x] }) => sum + weight * value * (1 + x), 0);
    solveAdaptive(problem, {
      tolerance: 0.25,
      onStep: ({ solution, bound, guaranteed }) =>
        void steps.push({ bound: guaranteed ? bound : 0, energy: work(solution) }),
    });
    for (const { bound, energy } of steps)
      expect(bound).toBeGreaterThan(Math.sqrt(steps[steps.length - 1].energy - energy));
  });

  test("names and angles survive, and points move onto curves", () => {
    let mesh = triangulate({
      outline: { centre: [0, 0], radius: 1, name: "rim" },
      regions: { core: { centre: [0, 0], radius: 0.5 } },
      size: 0.5,
    });
    const least = mesh.quality.smallestAngle;
    for (let step = 0; step < 12; step++) {
      const far = Float64Array.from({ length: mesh.cellCount }, (_, cell) =>
        Number(mesh.cell(cell).some((point) => (step < 4 ? Math.hypot(...mesh.point(point)) > 0.49 : point === 0))),
      );
      mesh = refineMarked(mesh, markedCells(far));
    }
    const measures = Object.fromEntries(mesh.groups.map(({ name, measure }) => [name, measure]));
    expectAllRelative([mesh.measure, measures.rim, measures.core], [Math.PI, 2 * Math.PI, Math.PI / 4], 2e-3);
    expect(mesh.quality.smallestAngle).toBeGreaterThan(least / 2.2);
    const ring = rectangle({ x: [1, 2], cells: 2 }).mapped(["x*cos(y)", "x*sin(y)"]);
    const { solution } = solveAdaptive(
      { mesh: ring, diffusion: 1, boundary: { left: { value: 0 }, right: { value: Math.LN2 } } },
      { tolerance: 3e-4 },
    );
    expect(solution.error("log(hypot(x, y))").h1).toBeLessThan(3e-4);
  });

  test("at its limit it hands over the best that it has", () => {
    const refine = () => solveAdaptive(loaded, { tolerance: 1e-9, maxUnknowns: 300 });
    const { solution, bound } = expectError(refine, "not-converged", "maxUnknowns");
    expect((solution as Solution).report.unknowns).toBeLessThanOrEqual(300);
    expect(bound).toBe(errorBound(solution as Solution).bound);
  });
});
