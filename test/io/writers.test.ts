import { createMesh, interval, type Mesh, solve } from "covolume";
import { readGmsh, writeCsv, writeGmsh, writePvd, writeVtu } from "covolume/io";
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { inflateSync } from "node:zlib";
import { expect, test } from "vitest";
import { expectError, largestDifference } from "../support/checks.js";
import { cellsOf, distorted, pointsOf } from "../support/meshes.js";
import { pythonWith } from "../support/python.js";

const AWKWARD = "=a<b>&'é, c";
const linear = (cells: number) =>
  solve({
    mesh: distorted(cells, "mixed").withRegions({ all: true, [AWKWARD]: "x < 0.5" }),
    diffusion: 2,
    boundary: { "*": { value: "x - 3*y" } },
  });

test("a VTU file holds the values, and names as text", () => {
  const u = linear(3);
  const text = writeVtu(u, { name: AWKWARD });
  const [, data] =
    /<PointData[^\n]*\n<DataArray type="Float64" Name="=a&lt;b&gt;&amp;&apos;é, c" format="binary">([^<]*)/.exec(
      text,
    ) ?? [];
  expect(inflateSync(Buffer.from(data.slice(24), "base64"))).toEqual(Buffer.from(u.values.buffer));
  expect(writePvd([{ time: 0.5, file: 'a"b.vtu' }])).toContain(
    '<DataSet timestep="0.5" part="0" file="a&quot;b.vtu"/>',
  );
});

const python = pythonWith("meshio");
test.skipIf(!python).each([3, 230])("meshio reads back values, fluxes and regions: %d squares a side", (cells) => {
  const u = linear(cells);
  const folder = mkdtempSync(join(tmpdir(), "covolume-"));
  writeFileSync(join(folder, "u.vtu"), writeVtu(u, { name: AWKWARD }));
  writeFileSync(join(folder, "u.msh"), writeGmsh(u.mesh));
  const script = `
import json, meshio, numpy
vtu, msh = meshio.read("u.vtu"), meshio.read("u.msh")
flux, region = (numpy.concatenate(vtu.cell_data[name]).tolist() for name in ("flux", "region"))
plain = lambda arrays: {name: values.tolist() for name, values in arrays.items()}
cells = [cell for block in vtu.cells for cell in block.data.tolist()]
print(json.dumps([vtu.points.tolist(), cells, plain(vtu.point_data), flux, region, plain(vtu.field_data), msh.points.tolist(), list(msh.field_data)]))`;
  const { stdout } = spawnSync(python as string, ["-c", script], { cwd: folder, encoding: "utf8", maxBuffer: 2 ** 28 });
  rmSync(folder, { recursive: true });
  const [points, connectivity, values, flux, region, numbers, meshPoints, groups] = JSON.parse(stdout);
  expect(JSON.stringify([points, connectivity, values, meshPoints])).toBe(
    JSON.stringify([
      pointsOf(u.mesh).map((point) => [...point, 0]),
      cellsOf(u.mesh),
      { [AWKWARD]: [...u.values] },
      points,
    ]),
  );
  expect(
    largestDifference(
      flux.flat(),
      flux.flatMap(() => [-2, 6, 0]),
    ),
  ).toBeLessThan(1e-5);
  expect(numbers).toEqual({ all: [1], [AWKWARD]: [2] });
  expect(region.filter((number: number) => number === 2)).toHaveLength(u.mesh.groups[1].count);
  expect(groups).toEqual(expect.arrayContaining(["left", AWKWARD]));
});

test("a Gmsh file gives back the mesh and all its names", () => {
  const essence = (mesh: Mesh) => [
    pointsOf(mesh),
    cellsOf(mesh).sort(),
    mesh.groups.map(({ kind, name, count }) => [kind, name, count]).sort(),
  ];
  const plate = readGmsh(readFileSync(new URL("gmsh/41.msh", import.meta.url)));
  for (const mesh of [plate, linear(3).mesh, interval({ cells: 4 }).withCurves({ joint: "x == 0.5" })]) {
    expect(essence(readGmsh(writeGmsh(mesh)))).toEqual(essence(mesh));
  }
  expectError(() => writeGmsh(plate.withRegions({ 'a"\n$Nodes': true })), "invalid-input", "cannot be a name");
});

test("CSV of nodes, and of a line through a gap", () => {
  const mesh = createMesh({
    points: [0, 1, 2, 3],
    cells: [
      [0, 1],
      [2, 3],
    ],
  });
  const u = solve({ mesh, diffusion: 1, boundary: { "*": { value: "-x" } } });
  expect(writeCsv(u)).toBe("x,u\n0,0\n1,-1\n2,-2\n3,-3\n");
  expect(writeCsv(u, { from: 0.5, to: 2.5, samples: 3 })).toBe("distance,x,u\n0,0.5,-0.5\n1,1.5,\n2,2.5,-2.5\n");
  expectError(() => writeCsv(u, { from: 4, to: 5 }), "outside-mesh");
  const headings = ["=1+1", "@a", "-b", 'a "b", c'].map((name) => writeCsv(u, { name }).split("\n")[0]);
  expect(headings).toEqual(["x,'=1+1", "x,'@a", "x,'-b", 'x,"a ""b"", c"']);
});
