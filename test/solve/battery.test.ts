// The checks that every scheme joins by declaring its cells and its orders.
import {
  characteristic,
  converge,
  dg,
  enriched,
  evolve,
  fittedFd,
  lobattoFd,
  monotoneFv,
  shortleyWeller,
  spectralVolume,
  tailored,
  upwind,
  fem,
  fve,
  hermiteFve,
  interval,
  type Mesh,
  nonconformingFv,
  type Problem,
  rectangle,
  type Scheme,
  serendipityFve,
  solve,
  triangulate,
  voronoi,
} from "covolume";
import { describe, expect, test } from "vitest";
import { SCHEMES } from "../../src/schemes/catalogue.js";
import { expectError, expectRelative, largestDifference, seeded } from "../support/checks.js";
import { solveFor } from "../support/internals.js";
import { distorted, SIDES } from "../support/meshes.js";

const MESHES = {
  line(cells: number) {
    const random = seeded(cells);
    return interval({
      nodes: Array.from({ length: cells + 1 }, (_, k) => (k + (k % cells === 0 ? 0 : 0.4 * (random() - 0.5))) / cells),
    });
  },
  triangles: (cells: number) => distorted(cells, "triangle"),
  right: (cells: number) => rectangle({ cells, shape: "triangle", diagonal: "alternating", grading: 1.5 }),
  quadrilaterals: (cells: number) => distorted(cells, "quadrilateral"),
  mixed: (cells: number) => distorted(cells, "mixed"),
  grid: (cells: number) => rectangle({ cells, shape: "quadrilateral", grading: 1.5 }),
  polygons: (cells: number) => voronoi({ cells: cells ** 2 }),
};

interface Member {
  scheme: Scheme;
  on: (keyof typeof MESHES)[];
  /** In L2 and H1. The scheme reproduces polynomials of the second as their degree. */
  orders: [number, number];
  /** The order in H1, where the basis fits the equation and so does better than its polynomials. */
  gradientOrder?: number;
  /** Whether it needs a boundary value against a checkerboard, and whether it refuses jumps in the diffusion. */
  hasCheckerboard?: boolean;
  isSmooth?: boolean;
  /** Whether it takes only linear problems, with a scalar diffusion and no flow. */
  isLinearDiffusion?: boolean;
  /** Whether it takes only problems in time. It is then run until it settles. */
  needsTime?: boolean;
}

const ALL: Member["on"] = ["line", "triangles", "quadrilaterals"];
const MEMBERS: Member[] = [
  { scheme: fve(), on: [...ALL, "mixed"], orders: [2, 1] },
  { scheme: fve({ dual: "circumcentre" }), on: ["right"], orders: [2, 1] },
  { scheme: fve({ flux: "edge-midpoint" }), on: ["mixed"], orders: [2, 1] },
  { scheme: fve({ flux: "centre" }), on: ["quadrilaterals"], orders: [2, 1], hasCheckerboard: true },
  { scheme: fve({ mass: "lumped", load: "nodal" }), on: ["line", "mixed"], orders: [2, 1] },
  { scheme: fve({ mass: "interpolated", load: "centroid" }), on: ["mixed"], orders: [2, 1] },
  { scheme: fve({ degree: 2 }), on: [...ALL, "mixed"], orders: [3, 2] },
  { scheme: fve({ degree: 3 }), on: ["line", "quadrilaterals"], orders: [4, 3] },
  { scheme: fem(), on: ["mixed"], orders: [2, 1] },
  { scheme: fem({ degree: 2 }), on: ["line", "mixed"], orders: [3, 2] },
  { scheme: fem({ degree: 3 }), on: ["line", "mixed"], orders: [4, 3] },
  { scheme: fem({ degree: 4 }), on: ["mixed"], orders: [5, 4] },
  { scheme: hermiteFve(), on: ["line", "triangles"], orders: [4, 3], isSmooth: true },
  { scheme: nonconformingFv(), on: ["quadrilaterals"], orders: [2, 1], hasCheckerboard: true },
  { scheme: nonconformingFv(), on: ["mixed"], orders: [2, 1] },
  ...(["rectangle", "overlapping", "galerkin"] as const).map((kind): Member => ({
    scheme: nonconformingFv({ test: kind }),
    on: ["quadrilaterals"],
    orders: [2, 1],
    hasCheckerboard: true,
  })),
  { scheme: nonconformingFv({ trial: "bilinear" }), on: ["quadrilaterals"], orders: [2, 1] },
  { scheme: serendipityFve(), on: ["mixed", "polygons"], orders: [2, 2] },
  { scheme: enriched({ degree: 2 }), on: ["line"], orders: [3, 2] },
  { scheme: fittedFd(), on: ["line"], orders: [2, 1] },
  { scheme: tailored(), on: ["line"], orders: [2, 1], gradientOrder: 2, isLinearDiffusion: true },
  { scheme: tailored(), on: ["grid"], orders: [2, 1], isLinearDiffusion: true },
  { scheme: lobattoFd({ degree: 2 }), on: ["line", "grid"], orders: [3, 2] },
  { scheme: shortleyWeller(), on: ["grid", "right"], orders: [2, 1] },
  { scheme: upwind(), on: ["line", "mixed"], orders: [1, 1] },
  { scheme: upwind({ flux: "exponential" }), on: ["line", "right"], orders: [2, 1] },
  { scheme: dg(), on: ["line", "mixed"], orders: [2, 1] },
  { scheme: dg({ degree: 2, flux: "ldg" }), on: ["line", "grid"], orders: [3, 2] },
  { scheme: spectralVolume({ degree: 2 }), on: ["line", "grid"], orders: [3, 2] },
  { scheme: monotoneFv(), on: ["line", "triangles"], orders: [1, 1] },
  { scheme: characteristic(), on: ["line", "triangles"], orders: [1, 1], needsTime: true },
];

test("every scalar scheme is a member", () => {
  const scalar = [...SCHEMES.values()].map(({ create }) => create({})).filter(({ traits }) => !traits.other);
  expect(new Set(MEMBERS.map(({ scheme }) => scheme.name))).toEqual(new Set(scalar.map(({ name }) => name)));
});

describe.each(MEMBERS.flatMap((member) => member.on.map((name) => ({ ...member, name }))))(
  "$scheme.label on $name",
  ({ scheme, name, orders, ...traits }) => {
    const isLine = name === "line";
    const meshOf = MESHES[name];
    const fit = (text: string) => (isLine ? text.replaceAll("y", "0.3") : text);
    const boundary = {
      left: { value: 0 },
      right: { transfer: 2 },
      ...(!isLine && { bottom: { inflow: 0 }, top: { value: 0 } }),
    };
    const isIsotropic = isLine || traits.isLinearDiffusion;
    const diffusion = isIsotropic
      ? 2
      : [
          [2, 0.5],
          [0.5, 1],
        ];
    const namesOf = (mesh: Mesh) => Object.keys(SIDES).slice(0, 2 * mesh.dimension);
    const untilSettled = traits.needsTime && { time: { end: 1e4, step: 1e3 } };
    const settled = (problem: Problem) =>
      untilSettled ? evolve({ ...problem, ...untilSettled, initial: 0 }) : solve(problem);

    test("passes the patch test", () => {
      const exact = fit(`1 + (0.3 + x - 0.6*y)^${orders[1]}`);
      const error = solveFor(exact, {
        mesh: meshOf(3),
        scheme,
        diffusion,
        boundary: { ...boundary, right: { inflow: 0 } },
        ...untilSettled,
      }).error(exact);
      expect(Math.max(error.max, error.h1)).toBeLessThan(1e-11);
    });

    test("has its orders, with every term and kind of condition", () => {
      const exact = fit("exp(x*y)*sin(3*x + 2*y)");
      const terms = {
        diffusion: isIsotropic
          ? "1 + x^2"
          : [
              ["2 + x", "y/2"],
              ["y/2", "1 + x*y"],
            ],
        ...(!traits.isLinearDiffusion && {
          velocity: isLine ? "1 + x" : ["1 + y", "x/2"],
          advection: isLine ? 0.5 : [0.5, "-x"],
        }),
        reaction: "1 + x",
      };
      const cells = (isLine ? 2 : 1) * (orders[1] > 2 ? 4 : 8);
      const [coarse, fine] = [cells, 4 * cells].map((count) =>
        solveFor(exact, {
          mesh: meshOf(count),
          scheme,
          boundary: { ...boundary, ...(!isLine && { right: { open: true }, top: { transfer: "1 + x" } }) },
          ...terms,
          ...(traits.needsTime && { time: { end: 1, step: 1 / count } }),
        }).error(exact),
      );
      expect(Math.log2(coarse.l2 / fine.l2) / 2).toBeGreaterThan(orders[0] - 0.2);
      expect(Math.abs(Math.log2(coarse.h1 / fine.h1) / 2 - (traits.gradientOrder ?? orders[1]))).toBeLessThan(0.2);
    });

    if (traits.isLinearDiffusion)
      test("refuses a nonlinear law, and a flow", () => {
        const problem = { mesh: meshOf(4), scheme, diffusion: 1, boundary };
        expectError(() => solve({ ...problem, diffusion: "1 + u^2" }), "unsupported", "depend on u");
        expectError(() => solve({ ...problem, velocity: isLine ? 1 : [1, 0] }), "unsupported", "convection");
      });

    test("conserves at any scale, also when it is nonlinear", () => {
      const u = traits.isLinearDiffusion ? "1" : "u";
      const solved = (size: number) =>
        settled({
          mesh: meshOf(4).mapped(isLine ? [`${size}*x`] : [`${size}*x`, `${size}*y`]),
          scheme,
          parameters: { L: size, c: size === 1 ? 1 : 1e-20 },
          diffusion: `c*L^2*(1 + ${u}^2)`,
          ...(traits.needsTime && { storage: "c" }),
          source: "3*c",
          boundary: { left: { value: 1 }, right: { inflow: `-c*L*${u}^4` } },
        });
      const [plain, tiny] = [1, 1e-9].map(solved);
      expectRelative(
        namesOf(plain.mesh).reduce((sum, side) => sum + plain.outflow(side), 0),
        3,
        1e-9,
      );
      if (u === "u" && !traits.needsTime) expect(plain.report.history?.length).toBeLessThanOrEqual(7);
      expect(
        largestDifference(
          ...([plain, tiny].map(({ values, mesh }) => values.subarray(0, mesh.pointCount)) as [
            Float64Array,
            Float64Array,
          ]),
        ),
      ).toBeLessThan(1e-9);
    });

    test(traits.isSmooth ? "refuses a jump in the diffusion" : "takes a jump in the diffusion exactly", () => {
      const grid = isLine
        ? interval({ cells: 4 })
        : rectangle({ cells: 4, shape: name === "triangles" || name === "right" ? "triangle" : "quadrilateral" });
      const problem: Problem = {
        mesh: grid.withRegions({ west: "x < 0.5" }),
        scheme,
        diffusion: 1,
        regions: { west: { diffusion: 4 } },
        boundary: { left: { value: 0 }, right: { value: 5 } },
      };
      if (traits.isSmooth) expectError(() => solve(problem), "unsupported", "fem({ degree: 3 })");
      else expect(settled(problem).error("x < 0.5 ? 2*x : 8*x - 3").max).toBeLessThan(1e-12);
    });

    test(traits.hasCheckerboard ? "refuses a pure flux problem" : "gives a pure flux problem zero mean", () => {
      const problem = {
        mesh: meshOf(4),
        scheme,
        diffusion: 2,
        boundary: { left: { inflow: 2 }, right: { inflow: -2 } },
      };
      if (traits.hasCheckerboard) expectError(() => solve(problem), "unsupported", /checkerboard.*fve\(\)/);
      else expect(settled(problem).error("0.5 - x").max).toBeLessThan(1e-11);
    });

    test.skipIf(name === "polygons")("is periodic where it is told to be", () => {
      const exact = isLine ? "sin(2*pi*x + 1)" : "sin(2*pi*x + 1)*exp(y)";
      const u = solveFor(exact, {
        mesh: meshOf(16),
        scheme,
        diffusion: 1,
        reaction: 10,
        periodic: ["x"],
        ...untilSettled,
      });
      expect(u.error(exact).l2).toBeLessThan(0.3 * 0.2 ** orders[1]);
      expectRelative(u.outflow("left"), -u.outflow("right"), 1e-9);
    });
  },
);

test.each([fve({ degree: 2 }), fem({ degree: 2 })])("$label keeps order 3 on a disc", (scheme) => {
  const mesh = triangulate({
    outline: { centre: [0, 0], radius: 1 },
    holes: [{ centre: [0.2, 0], radius: 0.3 }],
    size: 0.4,
  });
  // These data hold on the true circles only, so straight sides would give order 2.
  const disc = triangulate({ outline: { centre: [0, 0], radius: 1 }, size: 0.4 });
  const [coarse, fine] = [1, 3].map((times) =>
    solve({
      mesh: disc.refined(times),
      scheme,
      diffusion: 1,
      source: "16*(x^2 + y^2)",
      boundary: { outline: { value: 0 } },
    }),
  );
  expect(Math.log2(coarse.error("1 - (x^2 + y^2)^2").l2 / fine.error("1 - (x^2 + y^2)^2").l2) / 2).toBeCloseTo(3, 0.6);
  expect(coarse.at([Math.cos(1), Math.sin(1)])).toBeCloseTo(0, 12);
  expectError(() => coarse.at([1.001 * Math.cos(1), 1.001 * Math.sin(1)]), "outside-mesh");
  const { rows } = converge({
    mesh,
    scheme,
    diffusion: 1,
    source: 1,
    boundary: { outline: { transfer: 2 }, holes: { value: 0 } },
  }).series[0];
  expect(rows[2].orders.l2).toBeGreaterThan(2.8);
});

test("a high degree reaches rounding", () => {
  for (const [mesh, scheme] of [
    [interval({ cells: 1 }), fve({ degree: 20 })],
    [rectangle({ x: [0, 0.3], y: [0, 0.3], cells: 1 }), fem({ degree: 6 })],
    [rectangle({ x: [0, 0.3], y: [0, 0.3], cells: 1 }), fve({ degree: 6 })],
  ] as const) {
    const exact = mesh.dimension === 1 ? "sin(5*x)" : "exp(x - y)";
    expect(solveFor(exact, { mesh, scheme, diffusion: 1, reaction: 1 }).error(exact).l2).toBeLessThan(1e-11);
  }
});

test.each([
  [fve({ degree: 3 }), "triangles", "fem({ degree: 3 })"],
  [fve(), "polygons", "serendipityFve()"],
  [fve({ dual: "circumcentre" }), "triangles", /around \(.*obtuse/],
  [fve({ dual: "circumcentre" }), "quadrilaterals", "barycentre"],
  [fve({ dualPoints: [-0.5, 0.5] }), "mixed", "1 - 2 alpha"],
  [fve({ alpha: 0.2 }), "quadrilaterals", "dualPoints"],
  [hermiteFve(), "quadrilaterals", "fve()"],
  [nonconformingFv({ test: "overlapping" }), "mixed", "triangles"],
  [serendipityFve(), "line", "intervals"],
  [fem({ degree: 7 }), "triangles", "at most degree 6"],
] as const)("refusal %# names a remedy", (scheme, name, message) => {
  expectError(
    () => solve({ mesh: MESHES[name](4), scheme, diffusion: 1, boundary: { left: { value: 0 } } }),
    "unsupported",
    message,
  );
});
