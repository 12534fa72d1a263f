// Slips in what people type or save, which must be read as meant or refused for their cause.
import { evolve, interval, march, rectangle, solve, triangulate } from "covolume";
import { readMatrixMarket, readProblem } from "covolume/io";
import { expect, test } from "vitest";
import { expectError } from "../support/checks.js";

const ROD = "mesh: { interval: { cells: 2 } }\ndiffusion: 1\n";

test.each([
  ['title: "Case: “hot”, steady"', "Case: “hot”, steady"],
  ["title: 'a, “b”, c'", "a, “b”, c"],
  ["title: Wall - “hot”", "Wall - “hot”"],
  ["title: “a: b” # c", "a: b"],
  ["title: 007", "007"],
  ["title: 1.10", "1.10"],
])("%s", (line, title) => {
  expect(readProblem(ROD + line).title).toBe(title);
});

test("a stray byte leaves the other characters whole", () => {
  const titleOf = (...parts: Uint8Array[]) =>
    readProblem(Buffer.concat([Buffer.from(`${ROD}title: `), ...parts])).title;
  expect(titleOf(Buffer.from("Wärme € 20 "), Buffer.of(0xb0))).toBe("Wärme € 20 °");
  expect(titleOf(Buffer.from("Grüße, Maß\x94 für Öl à 20°", "latin1"))).toBe("Grüße, Maß” für Öl à 20°");
});

test("names that look like numbers keep their spelling where they are given and where they are used", () => {
  const { problem } = readProblem(`mesh:
  triangulate: { outline: [[0, 0], { to: [1, 0], name: 1.1 }, { to: [1, 1], name: 1.10 }], curves: [{ path: [[0.5, 0], [0.5, 0.5]], name: 01 }], size: 1 }
diffusion: 1
interfaces: [{ at: 01, resistance: 1 }]`);
  expect(problem.mesh.groups.map(({ name }) => name).sort()).toEqual(["01", "1.1", "1.10", "outline"]);
});

test.each<[string, RegExp]>([
  [`${ROD}source: ! (x < 0.25)`, /line 3.*quotes/],
  [`${ROD}source:1\nreaction: 1`, /line 3.*space/],
  ["mesh: { interval: { cells:2 } }", /line 1.*space/],
  ['// a wall\n{\n"mesh": "a.msh"\n}', /line 1.*comment/],
  ['{\n"diffusion": 1, // steel\n"mesh": "a.msh"\n}', /line 2.*comment/],
  ["mesh: { triangulate: { outline: { center: [0,0], radius: 1 } } }", /^(?!.*decimals).*centre/],
  ["mesh: { interval: { cells: 2, grading: 1,5 } }", /decimals/],
])("refuses %j", (text, message) => {
  expect(() => readProblem(text)).toThrow(message);
});

test("a symmetric matrix may have each entry on either side, but not on both", () => {
  const head = "%%MatrixMarket matrix coordinate real symmetric\n3 3 3\n1 1 2\n1 2 -1\n";
  expect([...readMatrixMarket(`${head}3 2 5\n`).values]).toEqual([2, -1, -1, 5, 5]);
  expectError(() => readMatrixMarket(`${head}2 1 -1\n`), "invalid-file", /both \(2, 1\) and \(1, 2\).*general/);
});

test("a tiny size is refused at once, and a fine spot is not", () => {
  const outline = [
    [0, 0],
    [1, 0],
    [1, 1],
    [0, 1],
  ];
  for (const size of ["1e-6*(1 + x)", "hypot(x - 0.5, y - 0.5) < 0.2 ? 1e-6 : 0.1"])
    expectError(() => triangulate({ outline, size }), "out-of-memory", "size");
  expect(triangulate({ outline, size: "1e-7 + hypot(x, y)/2" }).cellCount).toBeLessThan(1000);
  const holes = [{ centre: [0.5, 0.5], radius: 0.2 }];
  expect(triangulate({ outline, holes, size: "0.03 + sqrt(hypot(x - 0.5, y - 0.5) - 0.198)" }).cellCount).toBeLessThan(
    1000,
  );
});

test("a tiny time step is refused, but not by march", () => {
  const problem = { mesh: interval({ cells: 2 }), diffusion: 1, time: { end: 1, step: 1e-12 } };
  expectError(() => evolve(problem), "invalid-input", /time.step asks for 1000000000000 steps/);
  expect(() => readProblem(`${ROD}time: { end: 1, maxStep: 1e-12 }`).solve()).toThrow(/line 3.*maxStep/);
  const [first] = march(problem);
  expect(first.time).toBe(1e-12);
});

test("map coordinates keep their digits in a message", () => {
  const u = solve({ mesh: rectangle({ x: [5e5, 5e5 + 0.25], cells: 1 }), diffusion: 1, reaction: 1 });
  expect(() => u.at([0, 0])).toThrow("x from 500000 to 500000.25 and y from 0 to 1");
});
