import { fem, fve, interval, type Problem, rectangle, solve } from "covolume";
import { expect, test } from "vitest";
import { heapUsage } from "../../bindings/heap.js";
import { expectError } from "../support/checks.js";

/** Files share a process, and those before may have left factorisations to the collector. */
const leftOver = heapUsage().allocated;

const mesh = rectangle({ cells: 6 })
  .withRegions({ west: "x < 0.5", south: "y < 0.5" })
  .withBoundaries({ gate: "x == 0 && y < 0.5" })
  .withCurves({ wall: "x == 0.5" });
const good: Problem = { mesh, diffusion: 1, source: 1, boundary: { left: { value: 0 } } };

const MISTAKES: [object, string, string | RegExp][] = [
  [{ difusion: 1 }, "unknown-name", 'Did you mean "diffusion"'],
  [{ boundary: { lfet: { value: 0 } } }, "unknown-name", 'Did you mean "left"'],
  [{ boundary: { left: { valeu: 0 } } }, "unknown-name", 'Did you mean "value"'],
  [{ boundary: { constructor: { value: 0 } } }, "unknown-name", '"left", "right"'],
  [{ boundary: { wall: { value: 0 } } }, "unknown-name", "inside the mesh"],
  [{ regions: { West: { source: 1 } } }, "unknown-name", 'Did you mean "west"'],
  [{ boundary: { left: 0 } }, "invalid-input", "{ value: 0 }"],
  [{ boundary: { left: {} } }, "invalid-input", "needs one of"],
  [{ boundary: { left: { value: 1, ambient: 2 } } }, "invalid-input", "needs transfer"],
  [{ boundary: new Map() }, "invalid-input", "a Map"],
  [{ boundary: { left: { value: 0, inflow: 1 } } }, "conflict", "both value and inflow"],
  [{ boundary: { left: { value: 0 }, gate: { inflow: 1 } } }, "conflict", "boundary.left and boundary.gate"],
  [{ regions: { west: { source: 1 }, south: { source: 2 } } }, "conflict", "both set source"],
  [{ source: "sin(x" }, "syntax", "source, at character 6"],
  [{ diffusion: -1 }, "invalid-coefficient", "diffusion is -1 everywhere"],
  [{ diffusion: NaN }, "invalid-coefficient", "NaN"],
  [{ diffusion: "0.9 - x" }, "invalid-coefficient", /diffusion is -0\.\d+ at \(0\.9\d+, 0\.\d+\)/],
  [
    { regions: { south: { diffusion: "sqrt(y - 0.1)" } } },
    "invalid-coefficient",
    /regions.south.diffusion is NaN at \(0\.\d+, 0\.0\d+\)/,
  ],
  [
    {
      diffusion: [
        [1, "3*x"],
        [0, 1],
      ],
    },
    "invalid-coefficient",
    /negative in some direction at \(0\.[67]/,
  ],
  [{ source: () => undefined }, "invalid-coefficient", "returned undefined"],
  [{ source: () => JSON.parse("{") }, "invalid-coefficient", "source failed at"],
  [{ boundary: { left: { value: "log(y)" } } }, "invalid-coefficient", "-Infinity at (0, 0)"],
  [{ boundary: { left: { transfer: -1 } } }, "invalid-coefficient", "not negative"],
  [{ diffusion: 1e308 }, "invalid-coefficient", "overflow"],
  [{ diffusion: [1, 2] }, "invalid-input", "[[kxx, kxy], [kyx, kyy]]"],
  [{ velocity: 1 }, "invalid-input", "2 coefficients"],
  [{ source: null }, "invalid-input", "it is null"],
  [{ mesh: undefined }, "invalid-input", "mesh"],
  [{ scheme: fve }, "invalid-input", "fve()"],
  [{ regions: { west: { diffusion: 0 } } }, "singular", "no term acts on u at (0, 0)"],
  [{ velocity: [1, 0], boundary: { "*": { open: true } } }, "singular", "no unique solution"],
  [
    { mesh: interval({ cells: 3 }), reaction: -72 / 7, boundary: { "*": { value: 0 } } },
    "singular",
    "no unique solution",
  ],
  [{ boundary: {} }, "unbalanced", "no steady state"],
  [{ symmetry: "conical" }, "invalid-input", "symmetry"],
];

test.each(MISTAKES)("mistake %# is refused", (change, code, message) => {
  expectError(() => solve({ ...good, ...change }), code, message);
  expect(heapUsage().allocated).toBeLessThanOrEqual(leftOver);
});

test("probes and names of a solution", () => {
  const u = solve(good);
  expectError(() => u.at([1.001, 0.5]), "outside-mesh", "x from 0 to 1");
  expectError(() => u.at([NaN, 0]), "invalid-input", "finite");
  expectError(() => u.at(0.5), "invalid-input", "array");
  expectError(() => u.at([0.9, 0.9], { side: "west" }), "outside-mesh", "not in the region");
  expectError(() => u.outflow("Top"), "unknown-name", 'Did you mean "top"');
  expectError(() => fem({ degre: 1 } as never), "unknown-name", 'Did you mean "degree"');
  expect(u.at([0.1 * 3 + 0.7, 1])).toBeCloseTo(0.5, 12);
});

test("overlapping regions may set different coefficients", () => {
  const u = solve({ ...good, source: 0, regions: { west: { diffusion: 2 }, south: { source: 4 } } });
  expect(u.outflow("left")).toBeCloseTo(2, 12);
});

test("a flow against a closed boundary, and a value without effect, are warned of", () => {
  const warningsOf = (change: object) => solve({ ...good, ...change }).report.warnings;
  expect(warningsOf({ velocity: [1, 0] })).toEqual([
    { code: "blocked-outflow", message: expect.stringMatching(/at \(1, .*open/) },
  ]);
  expect(warningsOf({ velocity: ["sin(pi*x)*cos(pi*y)", "-cos(pi*x)*sin(pi*y)"] })).toEqual([]);
  expect(warningsOf({ diffusion: 0, reaction: 1 })[0].code).toBe("unused-value");
});

test("a coefficient may itself solve, even if that grows the memory", () => {
  let inner: number | undefined;
  const source = () => (inner ??= solve({ ...good, mesh: rectangle({ cells: 150 }) }).at([1, 1]));
  expect(solve({ ...good, source }).at([1, 0])).toBeCloseTo(0.25, 10);
});

test("a thousand solves, failing ones among them, do not grow the memory", () => {
  const before = heapUsage();
  for (let round = 0; round < 1000; round++) {
    const [change, code] = MISTAKES[round % MISTAKES.length];
    if (round % 3 === 0) expectError(() => solve({ ...good, ...change }), code);
    else expect(solve({ ...good, source: round }).outflow("left")).toBeCloseTo(round, 8);
  }
  expect(heapUsage().allocated).toBeLessThanOrEqual(before.allocated);
  expect(heapUsage().reserved).toBe(before.reserved);
});
