import { fem, type Mesh, solve, triangulate } from "covolume";
import { readGmsh, readProblem, writeGmsh } from "covolume/io";
import { plotSvg } from "covolume/plot";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { packMesh, unpackMesh } from "../../dist/src/worker/parcels.js";
import { expectRelative, seeded } from "../support/checks.js";
import { cellsOf } from "../support/meshes.js";

const read = (name: string) => readGmsh(readFileSync(`test/io/solids/${name}.msh`));
const measures = ({ groups }: Mesh) => Object.fromEntries(groups.map(({ name, measure }) => [name, measure]));
const rod = read("rod");

test("Gmsh's hybrid mesh has all four solids, and is written back", () => {
  expect(new Set(cellsOf(rod).map(({ length }) => length))).toEqual(new Set([4, 5, 6, 8]));
  expect(rod.warnings.map(({ code }) => code)).toEqual(["second-order-cells"]);
  // Three chords of 30 degrees.
  expectRelative(measures(rod).layer, 0.375, 1e-8);
  const copy = readGmsh(writeGmsh(rod));
  for (const [name, measure] of Object.entries(measures(rod))) expectRelative(measures(copy)[name], measure, 1e-13);
  expect(solve({ mesh: copy, diffusion: 1, boundary: { "*": { value: "x - z" } } }).error("x - z").max).toBeLessThan(
    1e-12,
  );
  expect(plotSvg(rod, { slice: { x: 0.3 } })).not.toContain("NaN");
});

test("its cells stay curved, in refinement and on the way to a worker", () => {
  for (const mesh of [rod, unpackMesh(packMesh(rod.refined() as never)) as never as Mesh]) {
    const u = solve({ mesh, diffusion: 1, source: 4, boundary: { wall: { value: 0 } }, scheme: fem({ degree: 2 }) });
    expectRelative(u.outflow("wall"), Math.PI, 3e-4);
    expect(u.at([0.99 * Math.cos(0.26), 0.99 * Math.sin(0.26), 0.25])).toBeCloseTo(1 - 0.99 ** 2, 3);
  }
});

test("degree 2 has order 3 on a ball of curved tetrahedra", () => {
  // Straight cells would hold this solution exactly but for their chords, and have order 2.
  const exact = "1 - x^2 - y^2 - z^2";
  const source = 6;
  const [coarse, fine] = ["ball-coarse", "ball-fine"].map(read).map((mesh) => {
    const u = solve({ mesh, diffusion: 1, source, boundary: { sphere: { value: 0 } }, scheme: fem({ degree: 2 }) });
    return { size: mesh.cellCount ** (-1 / 3), error: u.error(exact).l2 };
  });
  expect(Math.log(coarse.error / fine.error) / Math.log(coarse.size / fine.size)).toBeGreaterThan(2.7);
});

test("every point of the true sphere is found, and none well beyond it", () => {
  const u = solve({ mesh: read("ball-coarse"), reaction: 1, source: "x", scheme: fem({ degree: 2 }) });
  const random = seeded(1);
  for (let trial = 0; trial < 100; trial++) {
    const direction = [0, 1, 2].map(random);
    const point = direction.map((value) => value / Math.hypot(...direction));
    expect(u.at(point)).toBeCloseTo(point[0], 2);
    expect(() => u.at(point.map((value) => 1.02 * value))).toThrow("outside");
  }
});

test("a slice crosses the chords of a curved hole", () => {
  const plate = triangulate({
    outline: { centre: [0, 0], radius: 2 },
    holes: [{ centre: [0, 0], radius: 1 }],
    size: 1,
  });
  const u = solve({ mesh: plate.extruded({ cells: 1 }), reaction: 1, source: "x", scheme: fem({ degree: 2 }) });
  expect(u.at([0.99 * Math.cos(Math.PI / 16), 0.99 * Math.sin(Math.PI / 16), 0.5])).toBeCloseTo(0.98, 2);
  expect(plotSvg(u, { slice: { y: 0.3 } })).not.toContain("NaN");
});

test("a cell that its curved edge would fold stays straight, with a warning", () => {
  const withMiddle = (middle: string) => {
    const nodes = `0 0 0,1 0 0,0 1 0,0 0 1,${middle},.5 .5 0,0 .5 0,0 0 .5,0 .5 .5,.5 0 .5`.split(",");
    const lines = nodes.map((node, index) => `${index + 1} ${node}`).join("\n");
    return readGmsh(
      `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n10\n${lines}\n$EndNodes\n$Elements\n1\n1 11 0 1 2 3 4 5 6 7 8 9 10\n$EndElements\n`,
    );
  };
  const volumeOf = (mesh: Mesh) => solve({ mesh, reaction: 1, source: 1, scheme: fem({ degree: 2 }) }).integral();
  // The side y = 0 moves out by 0.1 times the edge's bubble, whose integral over it is 1/6.
  expectRelative(volumeOf(withMiddle(".5 -.1 0")), 1.1 / 6, 1e-12);
  const folded = withMiddle(".5 .4 0");
  expect(folded.warnings.map(({ code }) => code)).toContain("folded-cells");
  expectRelative(volumeOf(folded), 1 / 6, 1e-12);
});

test("a problem file extrudes, takes a subset, names points and draws ellipses", () => {
  const meshOf = (lines: string) => readProblem(`parameters: { a: 2 }\ndiffusion: 1\nmesh:\n${lines}`).problem.mesh;
  const finned = meshOf(`  rectangle: { cells: 4 }
  extrude: { z: [0, a], cells: 2*a }
  subset: z < a/4 || x < 0.25
  refine: 1
  markers: { tip: z == a && x == 0 }`);
  expect(finned.measure).toBeCloseTo(0.5 + 1.5 / 4, 12);
  expect(measures(finned)).toMatchObject({ cut: 0.75 + 1.5, front: 0.25, tip: 9 });
  const drawn = meshOf(`  triangulate:
    outline: [[a, 0], { to: [-a, 0], centre: [0, 0], radii: [a, 1] }]
    holes: [{ centre: [0, 0.5], radii: [a/2, 0.25] }]
    size: 0.3
  refine: 3`);
  expectRelative(drawn.measure, 0.75 * Math.PI, 2e-4);
  expect(() => meshOf("  rectangle: { cells: 4 }\n  subset: x > 1")).toThrow(/line 5.*no cell/is);
});
