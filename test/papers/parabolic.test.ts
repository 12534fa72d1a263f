// Besides the tables, the figures here were computed independently from the book's formulas.
import {
  evolve,
  evolveWave,
  fem,
  fve,
  hermiteFve,
  interval,
  march,
  marchWave,
  postprocess,
  rectangle,
  type TimeSolution,
} from "covolume";
import { describe, expect, test } from "vitest";
import { expectAllRelative, expectRelative } from "../support/checks.js";
import { gaussSamples, lessInterpolant, nodesOf, solveFor } from "../support/internals.js";
import { triangles } from "../support/meshes.js";
import { cached, reproduce } from "../support/papers.js";

const boundary = { "*": { value: 0 } };
const MODE = "sin(pi*x)*sin(pi*y)";
const bookQuadratic = fve({ alpha: 1 / 3, beta: 1 / 2, quadrature: 6 });

const decay = (cells: number) => ({
  mesh: rectangle({ x: [0, Math.PI], y: [0, Math.PI], cells, shape: "triangle" }),
  diffusion: 1,
  boundary,
  initial: "sin(x)*sin(y)",
  time: { end: 0.5, step: 0.001, stepper: "crank-nicolson" as const },
});

describe("chapter 5", () => {
  reproduce("parabolic", (table) => ({
    keys: 1,
    compute: (cells: number) =>
      [bookQuadratic, fem(), fem({ degree: 2 })].map((scheme) => {
        const u = evolve({ ...decay(cells), scheme });
        const { values } = lessInterpolant(u, ([x, y]) => Math.exp(-1) * Math.sin(x) * Math.sin(y));
        const inner = nodesOf(u).flatMap(([x, y], node) =>
          Math.sin(x) * Math.sin(y) > 1e-9 ? Math.abs(values[node]) : [],
        );
        return table.endsWith("mean") ? inner.reduce((sum, error) => sum + error) / inner.length : Math.max(...inner);
      }),
  }));

  test.each([
    ["backward-euler", "consistent", [5.154e-3, 1.22e-3]],
    ["backward-euler", "lumped", [4.944e-3, 1.17e-3]],
    ["crank-nicolson", "consistent", [5.464e-3, 1.382e-3]],
    ["crank-nicolson", "lumped", [5.266e-3, 1.328e-3]],
  ] as const)("%s with a %s mass", (stepper, mass, errors) => {
    const exact = `exp(-t)*${MODE}`;
    const diffusion = [
      ["1 + x^2", "x*y/2"],
      ["x*y/2", "1 + y^2"],
    ];
    const errorOf = (cells: number) =>
      solveFor(exact, {
        mesh: triangles(cells),
        scheme: fve({ mass: mass === "lumped" ? "lumped-storage" : mass, quadrature: 5 }),
        diffusion,
        reaction: 1,
        time: { end: 1, step: 1 / cells, stepper },
      }).error(exact).l2;
    expectAllRelative([8, 16].map(errorOf), [...errors]);
  });

  test("Hermite cubics", () => {
    const exact = "exp(-t)*sin(pi*x/2)";
    const errors = [4, 8, 16].map((cells) =>
      solveFor(exact, {
        mesh: interval({ cells }),
        scheme: hermiteFve(),
        diffusion: "1 + x",
        advection: 1,
        reaction: 1,
        boundary: { left: { value: 0 } },
        time: { end: 1, step: cells ** -2, theta: 0.5 },
      }).error(exact),
    );
    expectAllRelative(
      errors.flatMap(({ l2, h1 }) => [l2, h1]),
      [1.415e-5, 1.691e-4, 8.071e-7, 1.688e-5, 4.931e-8, 2.16e-6],
    );
  });

  test("quadratics from the projection on the control volumes", () => {
    const errors = [4, 8].map((cells) =>
      evolve({ ...decay(cells), scheme: bookQuadratic, projection: "mass" }).error("exp(-2*t)*sin(x)*sin(y)"),
    );
    expectAllRelative(
      errors.flatMap(({ l2, h1, max }) => [l2, h1, max]),
      [1.489e-2, 5.35e-2, 1.0135e-2, 3.947e-3, 1.366e-2, 2.539e-3],
    );
  });

  test("the quasilinear scheme", () => {
    const sourceAt = (t: string) =>
      `(exp(-(${t}))*${MODE}*(2*pi^2 - 1 + 2*pi^2*exp(-2*(${t}))*((${MODE})^2 - (cos(pi*x)*sin(pi*y))^2 - (sin(pi*x)*cos(pi*y))^2)))`;
    const errorOf = (cells: number) =>
      evolve({
        mesh: triangles(cells),
        scheme: fve({ dual: "circumcentre", quadrature: 4 }),
        parameters: { half: 0.5 / cells },
        diffusion: "1 + u^2",
        // The book takes the diffusion at the mean state, but the mean of the two sources.
        source: `(${sourceAt("t - half")} + ${sourceAt("t + half")})/2`,
        boundary,
        initial: MODE,
        time: { end: 1, step: 1 / cells, stepper: "midpoint" },
      }).error(`exp(-t)*${MODE}`).l2;
    expectAllRelative([8, 16].map(errorOf), [5.603e-3, 1.411e-3]);
  });

  test.each([0, 0.3, 0.5, 1])("with a lumped mass and theta %d it is the five-point scheme", (theta) => {
    const step = 0.003;
    const z = 8 * 0.003 * 64 * Math.sin(Math.PI / 16) ** 2;
    const [first] = march({
      mesh: triangles(8),
      scheme: fve({ mass: "lumped" }),
      diffusion: 1,
      boundary,
      initial: MODE,
      time: { end: 1, step, theta },
    });
    expectRelative(first.at([0.5, 0.5]), (1 - (1 - theta) * z) / (1 + theta * z), 1e-13);
  });
});

describe("the wave equation of chapter 6", () => {
  const standing = (cells: number) => ({
    mesh: triangles(cells),
    diffusion: 1,
    boundary,
    initial: MODE,
    time: { end: 1, step: 1 / cells },
  });

  test("has the errors of the three-level scheme", () => {
    const errors = [8, 16, 32].map((cells) => evolveWave(standing(cells)).error(`${MODE}*cos(sqrt(2)*pi*t)`));
    expectAllRelative(
      errors.flatMap(({ l2, h1 }) => [l2, h1]),
      [2.201e-2, 0.1677, 5.629e-3, 0.06565, 1.415e-3, 0.03003],
    );
  });

  test("conserves energy", () => {
    const energyOf = (u: TimeSolution) => u.error(0).h1 ** 2 + u.rate.error(0).l2 ** 2;
    const energies = Array.from(marchWave({ ...standing(6), scheme: fem(), time: { end: 20, step: 1 } }), energyOf);
    expectRelative(Math.max(...energies), Math.min(...energies), 1e-12);
  });
});

describe("Zhang and Liu", () => {
  reproduce("quadratic-parabolic", (table) => ({
    keys: 1,
    isCoarse: (cells: number) => cells <= 8,
    compute(cells: number) {
      const logarithm = (name: string) => `(${name} > 0 ? ${name}^4*log(${name}) : 0)`;
      const exact = table === "T2" ? `exp(t)*${logarithm("x")}*${logarithm("y")}` : "exp(-t)*(x - x^2)*(y - y^2)";
      const [factor, slope] =
        table === "T2"
          ? [(s: number) => s ** 4 * Math.log(s), (s: number) => s ** 3 * (4 * Math.log(s) + 1)]
          : [(s: number) => s - s * s, (s: number) => 1 - 2 * s];
      const size = Math.exp(table === "T2" ? 1 : -1);
      return (
        [
          ["backward-euler", cells ** -2],
          ["crank-nicolson", 1 / cells],
        ] as const
      ).map(([stepper, step]) => {
        const scheme = fve({ beta: (3 - Math.sqrt(3)) / 4, quadrature: cells > 16 ? 3 : 5 });
        const u = solveFor(exact, {
          mesh: triangles(cells),
          scheme,
          diffusion: table === "T3" ? "x^2 + y^2" : 1,
          projection: "elliptic",
          time: { end: 1, step, stepper },
        });
        // The paper's norm is that of the seven-point rule.
        const squares = gaussSamples(u, 5).map(
          ({ point: [x, y], weight, gradient }) =>
            weight *
            ((gradient[0] - size * slope(x) * factor(y)) ** 2 + (gradient[1] - size * factor(x) * slope(y)) ** 2),
        );
        return Math.sqrt(squares.reduce((sum, square) => sum + square));
      });
    },
  }));
});

describe("Yang, Bi and Liu", () => {
  const exact = `exp(-t/2)*${MODE}`;
  const coarse = cached(
    (cells: number) =>
      solveFor(exact, {
        mesh: triangles(cells),
        scheme: fve({ quadrature: 4 }),
        diffusion: "1/(1 + x^2 + y^2)",
        source: "-u^2",
        projection: "elliptic",
        time: { end: 1, step: 1e-3, stepper: "backward-euler" },
      }) as TimeSolution,
  );
  /** What the paper prints as H1 errors: one derivative in every lower triangle, but for the last row and column. */
  function printedNorm({ values }: { values: Float64Array }, cells: number) {
    let sum = 0;
    for (let j = 0; j < cells - 1; j++) {
      for (let i = 0; i < cells - 1; i++) {
        const slope =
          Math.exp(-0.5) *
          Math.PI *
          Math.cos((Math.PI * (i + 2 / 3)) / cells) *
          Math.sin((Math.PI * (j + 1 / 3)) / cells);
        sum += (cells * (values[j * (cells + 1) + i + 1] - values[j * (cells + 1) + i]) - slope) ** 2;
      }
    }
    return Math.sqrt(sum) / (2 * cells);
  }

  reproduce("postprocess", (table) => ({
    keys: 1,
    isCoarse: (cells: number) => cells <= 8,
    compute(cells: number) {
      if (table !== "T2")
        return [table === "T1-L2" ? coarse(cells).error(exact).l2 : printedNorm(coarse(cells), cells)];
      return [cells ** 2, 3 * cells].map((fine) =>
        printedNorm(postprocess(coarse(cells), { mesh: triangles(fine) }), fine),
      );
    },
  }));

  test("the true gradient errors of the postprocess", () => {
    expectAllRelative(
      [postprocess(coarse(4)), postprocess(coarse(8), { refine: 3 })].map((u) => u.error(exact).h1),
      [1.3219e-1, 3.3094e-2],
    );
  });

  test.each([boundary, {}])("on its own mesh the postprocess changes nothing: %j", (conditions) => {
    const u = evolve({
      mesh: triangles(5),
      diffusion: 2,
      source: "x - u^2",
      boundary: conditions,
      initial: MODE,
      time: { end: 0.05, step: 0.01, stepper: "backward-euler" },
    });
    const same = postprocess(u, { refine: 0 });
    expect(Math.max(...same.values.map((value, node) => Math.abs(value - u.values[node])))).toBeLessThan(1e-9);
    expect(same.outflow("left")).toBeCloseTo(u.outflow("left"), 9);
  });
});
