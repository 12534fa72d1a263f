import { initWasm, Resvg } from "@resvg/resvg-wasm";
import { box, converge, fve, interval, rectangle, solve, solveElasticity, solveStokes, triangulate } from "covolume";
import { plotCanvas, plotSvg } from "covolume/plot";
import { interpolateViridis } from "d3-scale-chromatic";
import { readFileSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { labelled } from "../../src/plot/axes.js";
import { graphOf } from "../../src/plot/curves.js";
import { expectError } from "../support/checks.js";

beforeAll(() => initWasm(readFileSync("node_modules/@resvg/resvg-wasm/index_bg.wasm")));

const textsOf = (svg: string) => Array.from(svg.matchAll(/<text[^>]*>([^<]*)/g), ([, text]) => text);
const holed = triangulate({
  outline: [
    [0, 0],
    [1, 0],
    [1, 1],
    [0, 1],
  ],
  holes: [{ centre: [0.5, 0.5], radius: 0.15 }],
  size: 0.1,
});
const ramp = solve({ mesh: holed, diffusion: 1, boundary: { "*": { value: "x + y" } } });

test("each place has the colour of its value, and a hole has none", () => {
  const svg = plotSvg(ramp, { range: [0, 2], levels: 4 });
  const { pixels, width } = new Resvg(svg).render();
  const [left, top, right, , , bottom] = (/<path d="M([^Z]*)Z[^>]*stroke-width="0.9"/.exec(svg) as RegExpExecArray)[1]
    .split(" ")
    .map(Number);
  const colourAt = (x: number, y: number) => {
    const start =
      4 *
      (Math.round(bottom + ((top - bottom) * (y + 0.02)) / 1.04) * width +
        Math.round(left + ((right - left) * (x + 0.02)) / 1.04));
    return `#${Buffer.from(pixels.subarray(start, start + 3)).toString("hex")}`;
  };
  for (const [x, y] of [
    [0.1, 0.38],
    [0.1, 0.42],
    [0.9, 0.2],
    [0.2, 0.9],
    [0.8, 0.8],
  ]) {
    expect(colourAt(x, y)).toBe(interpolateViridis((Math.floor(2 * (x + y)) + 0.5) / 4));
  }
  expect(colourAt(0.5, 0.5)).toBe("#ffffff");
});

test("names stay text", () => {
  const name = '</text><script>"&\u0001';
  for (const svg of [plotSvg(ramp, { title: name, label: name }), plotSvg(holed.withRegions({ [name]: true }))]) {
    expect(textsOf(svg)).toContain("&lt;/text&gt;&lt;script&gt;&quot;&amp;\ufffd");
    expect(new Resvg(svg).width).toBe(720);
  }
});

test("a million cells give a small file, even of noise", () => {
  const u = solve({
    mesh: rectangle({ cells: 1000 }),
    scheme: fve({ mass: "lumped" }),
    reaction: 1,
    source: "sin(9*x)*cos(7*y)",
  });
  expect(plotSvg(u, { mesh: true }).length).toBeLessThan(100_000);
  expect(plotSvg(u.mesh).length).toBeLessThan(10_000);
  const noise = solve({ mesh: rectangle({ cells: 250 }), reaction: 1, source: "sin(1e6*x*y)" });
  expect(plotSvg(noise).length).toBeLessThan(800_000);
  expect(plotSvg(solve({ mesh: interval({ cells: 1e6 }), reaction: 1, source: "sin(1e5*x)" })).length).toBeLessThan(
    100_000,
  );
});

test("a constant field, a tiny one and a thin domain have finite pictures", () => {
  for (const [source, y] of [
    [0, 1],
    [5, 1],
    ["1e-20*x", 1],
    ["x", 1e-6],
  ] as const) {
    for (const mesh of [rectangle({ y: [0, y], cells: 3 }), interval({ cells: 3 })]) {
      expect(plotSvg(solve({ mesh, reaction: 1, source }), { mesh: true }) + plotSvg(mesh)).not.toMatch(
        /NaN|Infinity|undefined/,
      );
    }
  }
});

test("a jump breaks the graph", () => {
  const steps = {
    mesh: interval({ cells: 3 }),
    degree: 1,
    valueIn: ({ cell }: { cell: number }) => Number(cell === 2),
  };
  expect(graphOf(steps)).toEqual([
    [0, 0, 1 / 3, 0, 2 / 3, 0],
    [2 / 3, 1, 1, 1],
  ]);
});

test("a convergence plot shows the observed and the nearest whole orders", () => {
  const study = converge({ mesh: interval({ cells: 8 }), diffusion: 1 }, { exact: "sin(3*x)" });
  expect(textsOf(plotSvg(study))).toEqual(expect.arrayContaining(["fve L²: 2.00", "fve H¹: 1.00", "1", "2"]));
});

test("ticks have just the digits that tell them apart", () => {
  const texts = (values: number[]) => labelled(values).map(({ text }) => text);
  expect(texts([-0.25, 0, 0.25])).toEqual(["−0.25", "0", "0.25"]);
  expect(texts([1e-9, 1.5e-9])).toEqual(["1.0e−9", "1.5e−9"]);
  expect(texts([300.001, 300.002])).toEqual(["300.001", "300.002"]);
});

test("a canvas gets the same marks as the SVG", () => {
  const calls: [string, unknown][] = [];
  const context = new Proxy(
    {},
    { get: (_, name: string) => (first: unknown) => (calls.push([name, first]), { width: 10 }), set: () => true },
  );
  const canvas = { width: 0, height: 0, getContext: () => context as never };
  const options = { arrows: true, dual: true, title: "T" };
  plotCanvas(canvas, ramp, { ...options, pixelRatio: 2 });
  const svg = plotSvg(ramp, options);
  expect(canvas.width).toBe(1440);
  expect(calls.filter(([name]) => name === "moveTo")).toHaveLength(svg.match(/M\d/g)?.length ?? 0);
  expect(calls.flatMap(([name, text]) => (name === "fillText" && text ? [text] : []))).toEqual(textsOf(svg));
});

test("an option that does not apply is refused", () => {
  expectError(() => plotSvg(holed, { arrows: true }), "conflict", "arrows");
  expectError(() => plotSvg(ramp, { range: [1, 0] }), "invalid-input", "ascend");
  expectError(() => plotSvg([ramp, ramp]), "invalid-input", "1D fields");
});

test("a slice shows the plane that was asked for, with its arrows and its names", () => {
  for (const shape of ["tetrahedron", "hexahedron"] as const) {
    const mesh = box({ z: [0, 4], cells: 2, shape }).withRegions({ low: "z < 2" });
    const u = solve({ mesh, diffusion: 1, boundary: { "*": { value: "x + 10*z" } } });
    expect(textsOf(plotSvg(u, { arrows: true }))).toEqual(expect.arrayContaining(["x, at z = 2", "20.00", "21.00"]));
    expect(textsOf(plotSvg(u, { slice: { x: 1 } }))).toEqual(expect.arrayContaining(["y, at x = 1", "z", "40"]));
    expect(textsOf(plotSvg(mesh, { slice: { y: 0 } }))).toEqual(expect.arrayContaining(["low", "front"]));
    expectError(() => plotSvg(u, { slice: { z: 5 } }), "outside-mesh", "from 0 to 4");
  }
});

test("a flow has streamlines, and a solid is drawn deformed", () => {
  const mesh = rectangle({ cells: 8 });
  const flow = solveStokes({ mesh, viscosity: 1, boundary: { "*": { velocity: [1, 0] } } });
  const [, lines] = /<path d="([^"]*)" fill="none" stroke="rgba\(255,255,255,0.85/.exec(plotSvg(flow)) ?? [];
  expect(
    new Set(
      lines
        .split("M")
        .slice(1)
        .map((line) => line.split(" "))
        .map(([, from, , to]) => from === to && from),
    ).size,
  ).toBe(16);
  const solid = solveElasticity({
    mesh,
    young: 1000,
    poisson: 0,
    boundary: { left: { displacement: [0, 0] }, right: { traction: [1, 0] } },
  });
  expect(textsOf(plotSvg(solid))).toContain("displacements × 60");
  expect(textsOf(plotSvg(solid, { magnify: 1000 }))).toContain("2.0");
  expect(textsOf(plotSvg(solid.displacement))).toContain("magnitude");
  expectError(() => plotSvg(solid.stress), "conflict", "vonMises");
});
