// Li, Chen and Wu, "Generalized Difference Methods for Differential Equations", chapters 7 and 8. The figures were
// computed independently from the book's formulas.
import {
  characteristic,
  evolve,
  type Field,
  fve,
  interval,
  rectangle,
  solve,
  upwind,
  type UpwindOptions,
} from "covolume";
import { describe, expect, test } from "vitest";
import { expectAllRelative, largestDifference } from "../support/checks.js";
import { nodesOf, solveFor } from "../support/internals.js";
import { triangles } from "../support/meshes.js";

const MODE = "sin(pi*x)*sin(pi*y)";
const FLOW = ["2 - x", "1 - y/2"];
const BOOK = { advection: FLOW };
const accurate = (options: UpwindOptions = {}) =>
  upwind({
    mass: "consistent",
    quadrature: 5,
    ...(!options.flux && !options.degree && { divergence: "consistent" }),
    ...options,
  });

describe("a periodic sine wave", () => {
  const exact = "exp(-0.04*pi^2*t)*sin(2*pi*(x - t))";
  const linear = characteristic();
  const quadratic = characteristic({ interpolation: "quadratic" });
  const wave = { diffusion: 0.01, initial: exact };

  test.each([
    ["linear characteristics", linear, undefined, [9.472e-2, 4.885e-2]],
    ["explicit convection", upwind(), "semi-implicit", [9.472e-2, 4.885e-2]],
    ["implicit convection", upwind(), "backward-euler", [2.522e-1, 1.383e-1]],
    ["quadratic characteristics", quadratic, undefined, [9.928e-3, 2.61e-3]],
  ] as const)("%s, on a line and on a strip", (_, scheme, stepper, errors) => {
    const timeOf = (cells: number) => ({
      end: 0.5,
      stepper,
      step: scheme === quadratic ? 10 / cells ** 2 : 0.5 / cells,
    });
    const line = (cells: number) =>
      evolve({ ...wave, mesh: interval({ cells }), periodic: ["x"], scheme, advection: 1, time: timeOf(cells) });
    const strip = evolve({
      ...wave,
      mesh: rectangle({ cells: [40, 3] }),
      periodic: ["x", "y"],
      scheme,
      velocity: [1, 0],
      time: timeOf(40),
    });
    expectAllRelative(
      [line(40), line(80), strip].map((u) => u.error(exact).max),
      [...errors, errors[0]],
    );
  });

  test.each([1, 2, -3])("characteristics shift exactly at the Courant number %d", (speed) => {
    for (const scheme of [linear, quadratic]) {
      const u = evolve({
        mesh: interval({ cells: 20 }),
        periodic: ["x"],
        scheme,
        velocity: speed,
        initial: "sin(2*pi*x)^3",
        time: { end: 0.35, step: 0.05 },
      });
      expect(u.error(`sin(2*pi*(x - ${speed}*t))^3`).max).toBeLessThan(1e-13);
    }
  });

  test("across the diagonal, characteristics keep their orders", () => {
    const slanted = "exp(-0.08*pi^2*t)*sin(2*pi*(x - t))*sin(2*pi*(y + t/2))";
    const orders = [linear, quadratic].map((scheme, index) => {
      const [coarse, fine] = [32, 64].map(
        (cells) =>
          evolve({
            mesh: rectangle({ cells }),
            periodic: ["x", "y"],
            scheme,
            diffusion: 0.01,
            advection: [1, -0.5],
            initial: slanted,
            time: { end: 0.25, step: index ? 10 / cells ** 2 : 0.5 / cells },
          }).error(slanted).max,
      );
      return Math.log2(coarse / fine);
    });
    expectAllRelative(orders, [1, 2], 0.15);
  });
});

test.each([
  ["by whole faces", accurate(), BOOK, [1.852e-1, 1.001e-1]],
  ["on the circumcentre dual", accurate({ dual: "circumcentre" }), BOOK, [1.871e-1, 1.023e-1]],
  ["in conservative form", accurate(), { velocity: FLOW }, [2.643e-1, 1.42e-1]],
  ["by jumps", accurate({ flux: "point" }), { advection: FLOW }, [1.906e-1, 1.018e-1]],
  ["with quadratics", accurate({ degree: 2, alpha: 1 / 3, beta: 1 / 2 }), { advection: FLOW }, [1.111e-1, 5.759e-2]],
])("steady upwinding %s", (_, scheme, terms, errors) => {
  expectAllRelative(
    [8, 16].map(
      (cells) => solveFor(MODE, { mesh: triangles(cells), scheme, diffusion: 0.01, ...terms }).error(MODE).l2,
    ),
    errors,
  );
});

test.each([
  ["backward-euler", accurate(), BOOK, [1.246e-1, 6.925e-2]],
  ["crank-nicolson", accurate(), BOOK, [1.272e-1, 7.027e-2]],
  ["semi-implicit", accurate(), BOOK, [1.308e-1, 7.202e-2]],
  ["forward-euler", accurate({ mass: "lumped-storage" }), BOOK, [1.267e-1, 7.052e-2]],
  ["backward-euler", accurate({ flux: "point" }), { advection: FLOW }, [1.281e-1, 7.041e-2]],
] as const)("upwinding with %s (%#)", (stepper, scheme, terms, errors) => {
  const exact = `exp(-t)*${MODE}`;
  const errorOf = (cells: number) =>
    solveFor(exact, {
      mesh: triangles(cells),
      scheme,
      diffusion: 0.01,
      ...terms,
      time: { end: 0.5, step: 1 / (8 * cells), stepper },
    }).error(exact).l2;
  expectAllRelative([8, 16].map(errorOf), [...errors]);
});

test("a boundary layer has the closed form of upwinding, and exponential fitting is exact", () => {
  const discrete = "(7.25^(16*x) - 1)/(7.25^16 - 1)";
  const exact = "(exp(100*(x - 1)) - exp(-100))/(1 - exp(-100))";
  const layer = (value: string) => ({ diffusion: 0.01, boundary: { "*": { value } } });
  expect(
    solve({
      ...layer(discrete),
      mesh: triangles(16),
      scheme: upwind({ dual: "circumcentre" }),
      velocity: [1, 0],
    }).error(discrete).max,
  ).toBeLessThan(1e-14);
  expect(
    solve({ ...layer(discrete), mesh: interval({ cells: 16 }), scheme: upwind(), advection: 1 }).error(discrete).max,
  ).toBeLessThan(1e-14);
  const scheme = upwind({ flux: "exponential" });
  for (const mesh of [interval({ cells: 7, grading: 3 }), triangles(7), rectangle({ cells: 7 })]) {
    const flow = [1, 0].slice(0, mesh.dimension);
    for (const terms of [{ velocity: flow }, { advection: flow }]) {
      const u = solve({ ...layer(exact), mesh, scheme, ...terms });
      expect(
        largestDifference(
          u.values,
          nodesOf(u).map(([x]) => Math.exp(100 * (x - 1))),
        ),
      ).toBeLessThan(1e-13);
    }
  }
});

test("upwinding does not oscillate where the central scheme does, and says so", () => {
  const problem = { mesh: triangles(16), diffusion: 1e-6, source: 1, boundary: { "*": { value: 0 } } };
  const rangeOf = (u: Field) => {
    const inner = nodesOf(u).flatMap(([x, y], node) => (x * (1 - x) * y * (1 - y) > 0 ? u.values[node] : []));
    return [Math.min(...inner), Math.max(...inner)];
  };
  const all = [
    solve({ ...problem, advection: FLOW, scheme: upwind() }),
    solve({ ...problem, advection: FLOW, scheme: upwind({ flux: "point" }) }),
    solve({ ...problem, ...BOOK, scheme: accurate() }),
    solve({ ...problem, advection: FLOW }),
  ];
  expectAllRelative(all.flatMap(rangeOf), [0.0275, 0.6297, 0.0275, 0.6297, 0.0277, 0.6373, -1.05, 5.13]);
  expect(all.map(({ report }) => report.warnings.map(({ code }) => code).join())).toEqual(["", "", "", "high-peclet"]);
  expect(all[3].report.warnings[0].message).toContain('upwind({ flux: "limited" })');
});

test.each([
  [1, [5.12e-4, 1.263e-4]],
  [1e-6, [2.012e-3, 4.956e-4]],
])("upwinding with Hermite cubics, diffusion %d", (diffusion, errors) => {
  const exact = "exp(x)*sin(pi*x)";
  for (const terms of [{ advection: 1 }, { velocity: 1 }])
    expectAllRelative(
      [16, 32].map(
        (cells) =>
          solveFor(exact, { mesh: interval({ cells }), scheme: upwind({ degree: 3 }), diffusion, ...terms }).error(
            exact,
          ).l2,
      ),
      errors,
    );
});

describe("nonlinear convection", () => {
  const scheme = accurate({ dual: "circumcentre", divergence: "lumped" });
  const front = "-tanh((x - 0.5)/0.2)";
  const burgers = { scheme, diffusion: 0.1, flux: ["u^2/2", 0], boundary: { "*": { value: front } } };

  test("Engquist and Osher's flux", () => {
    expectAllRelative(
      [16, 32].map((cells) => solve({ ...burgers, mesh: triangles(cells) }).error(front).l2),
      [1.961e-2, 9.502e-3],
    );
    const exact = "sin(2*pi*x)*sin(pi*y)";
    for (const terms of [{ flux: ["u^2/2", "u^2/2"] }, { velocity: ["u/2", "u/2"] }])
      expectAllRelative(
        [8, 16].map(
          (cells) => solveFor(exact, { mesh: triangles(cells), scheme, diffusion: 0.1, ...terms }).error(exact).l2,
        ),
        [9.863e-2, 4.997e-2],
      );
  });

  test("in time it settles on the steady state, with a function for the flux too", () => {
    const mesh = triangles(6);
    const late = evolve({
      ...burgers,
      mesh,
      flux: [({ u }) => (u * u) / 2, 0],
      time: { end: 40, step: 2, theta: 0.8 },
    });
    expect(largestDifference(late.values, solve({ ...burgers, mesh }).values)).toBeLessThan(1e-7);
  });

  test("the explicit quasilinear form", () => {
    const exact = `exp(-t)*${MODE}`;
    const errorOf = (cells: number) =>
      solveFor(exact, {
        mesh: triangles(cells),
        scheme: accurate({ flux: "point", quadrature: 3 }),
        diffusion: 0.01,
        advection: ["u", "u"],
        time: { end: 0.5, step: 1 / (16 * cells), stepper: "forward-euler" },
      }).error(exact).l2;
    expectAllRelative([8, 16].map(errorOf), [0.073, 0.04], 0.02);
  });
});

describe("solute transport", () => {
  const frontAt = (diffusion: number) =>
    `(erfc((x - t)/(2*sqrt(${diffusion}*t))) + (x/${diffusion} < 600 ? exp(x/${diffusion})*erfc((x + t)/(2*sqrt(${diffusion}*t))) : exp(-(x - t)^2/(4*${diffusion}*t))*2*sqrt(${diffusion}*t/pi)/(x + t)))/2`;
  const boundary = { left: { value: 1 }, right: { value: 0 } };
  const errorOf = (u: Field, diffusion: number, row?: number) => {
    const exact = evolve({ mesh: u.mesh, initial: frontAt(diffusion), time: { start: 0.5, end: 1, step: 1 } }).values;
    return Math.max(...nodesOf(u).map(([, y], node) => (y === row ? Math.abs(u.values[node] - exact[node]) : 0)));
  };

  test.each([
    [fve({ quadrature: 5 }), [8.482e-3, 2.078e-3]],
    [accurate({ flux: "segment" }), [8.183e-2, 4.294e-2]],
  ])("in an aquifer of varying thickness (%#)", (scheme, errors) => {
    const exact = `exp(-t)*${MODE}`;
    const thick = (value: number) => `${value}*(1 + x*y)`;
    const terms = {
      storage: thick(1),
      diffusion: [[0.1, 0.02].map(thick), [0.02, 0.05].map(thick)],
      velocity: [1, 0.5].map(thick),
    };
    expectAllRelative(
      [8, 16].map(
        (cells) =>
          solveFor(exact, {
            mesh: triangles(cells),
            scheme,
            ...terms,
            time: { end: 0.5, step: 0.5 / cells, theta: 0.5 },
          }).error(exact).l2,
      ),
      errors,
    );
  });

  test("a front on a line", () => {
    const run = (diffusion: number) =>
      [fve({ mass: "lumped" }), upwind()].map((scheme) =>
        evolve({
          mesh: interval({ x: [0, 5], cells: 200 }),
          scheme,
          diffusion,
          velocity: 1,
          boundary,
          time: { end: 0.5, step: 0.01, theta: 1 },
        }),
      );
    expectAllRelative(
      run(0.05).map((u) => errorOf(u, 0.05)),
      [0.0164, 0.0442],
    );
    expectAllRelative(
      run(0.0005).map((u) => Math.max(...u.values)),
      [1.0215, 1],
      1e-4,
    );
  });

  test.each([
    [fve(), [1.111, 0.131]],
    [accurate({ flux: "segment" }), [1, 0.356]],
    [upwind({ flux: "weighted" }), [1.006, 0.225]],
    [upwind({ flux: "weighted", weight: 0.0015 }), [1.045, 0.156]],
  ])("a front in a strip (%#)", (scheme, figures) => {
    const mesh = rectangle({ y: [0, 0.1], cells: [40, 4], shape: "triangle" });
    const u = evolve({
      mesh,
      scheme,
      diffusion: 0.0005,
      velocity: [1, 0],
      boundary,
      time: { end: 0.5, step: 0.01, theta: 0.5 },
    });
    expectAllRelative([Math.max(...u.values.subarray(82, 123)), errorOf(u, 0.0005, 0.05)], figures);
  });
});
