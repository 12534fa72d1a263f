import { converge, createMesh, fem, serendipityFve, solve, voronoi } from "covolume";
import { readGmsh, writeGmsh } from "covolume/io";
import { plotSvg } from "covolume/plot";
import fc from "fast-check";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { expectError, expectRelative } from "../support/checks.js";

test("Voronoi cells are strictly convex, and fill any rectangle", () => {
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 300 }),
      fc.constantFrom(1, 0.2, 40),
      fc.constantFrom(0, 1, 10),
      fc.nat(1000),
      (cells, width, smoothing, seed) => {
        const mesh = voronoi({ x: [-1, width - 1], cells, smoothing, seed });
        expect(mesh.cellCount).toBe(cells);
        expectRelative(mesh.measure, width, 1e-12);
        mesh.groups.forEach(({ measure }, side) => expectRelative(measure, side < 2 ? 1 : width, 1e-12));
        expect(mesh.quality.largestAngle).toBeLessThan(180);
      },
    ),
    { numRuns: 200 },
  );
});

test("polygons are refined into quadrilaterals, and keep their names, even in a mirror", () => {
  const mesh = voronoi({ cells: 30 }).withRegions({ west: "x < 0.5" }).mapped(["-x", "y"]);
  const finer = mesh.refined();
  finer.groups.forEach(({ measure }, index) => expectRelative(measure, mesh.groups[index].measure, 1e-13));
  expect(
    solve({ mesh: finer, diffusion: 1, boundary: { left: { value: 0 }, right: { value: 1 } } }).at([-0.3, 0.4]),
  ).toBeCloseTo(0.3, 13);
  const problem = {
    mesh,
    scheme: serendipityFve(),
    diffusion: 1,
    source: "sin(3*x)*y",
    boundary: { left: { value: 0 } },
  };
  expect(converge(problem, { levels: 4 }).series[0].rows[2].orders.h1).toBeGreaterThan(1.7);
  expect(plotSvg(solve(problem), { mesh: true, arrows: true })).not.toMatch(/NaN/);
  expectError(() => writeGmsh(mesh), "unsupported", "writeVtu");
});

test("stars and dents are refused, and so is a hanging node where the element needs a corner", () => {
  const pentagon = [0, 1, 2, 3, 4].map((k) => [Math.cos(0.4 * Math.PI * k), Math.sin(0.4 * Math.PI * k)]);
  expect(createMesh({ points: pentagon, cells: [[4, 3, 2, 1, 0]] }).cell(0)).toEqual([4, 0, 1, 2, 3]);
  expectError(() => createMesh({ points: pentagon, cells: [[0, 2, 4, 1, 3]] }), "invalid-mesh", "not convex");
  expectError(
    () => createMesh({ points: pentagon.with(0, [0, 0]), cells: [[0, 1, 2, 3, 4]] }),
    "invalid-mesh",
    "not convex",
  );
  const hanging = createMesh({
    points: [
      [0, 0],
      [1, 0],
      [2, 0],
      [2, 1],
      [0, 1],
    ],
    cells: [[0, 1, 2, 3, 4]],
  });
  expectError(
    () => solve({ mesh: hanging, scheme: serendipityFve(), diffusion: 1, reaction: 1 }),
    "unsupported",
    "straight corner",
  );
});

test("second-order Gmsh cells are curved from degree 2 on", () => {
  const mesh = readGmsh(readFileSync(new URL("../io/gmsh/curved/disc.msh", import.meta.url)));
  const [straight, curved] = [1, 2].map((degree) =>
    solve({ mesh, scheme: fem({ degree }), reaction: 1, source: 1 }).integral(),
  );
  expectRelative(straight, mesh.measure, 1e-13);
  expect(Math.abs(curved - Math.PI)).toBeLessThan(0.01 * Math.abs(straight - Math.PI));
});
