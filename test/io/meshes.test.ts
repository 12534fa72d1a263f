import { CovolumeError, createMesh, fem, type Mesh, rectangle, solve, type VectorField, voronoi } from "covolume";
import { readField, readGmsh, readMesh, readProblem, writeGmsh, writeVtu } from "covolume/io";
import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { expectError, seeded } from "../support/checks.js";
import { cellsOf, pointsOf } from "../support/meshes.js";
import { cube } from "../support/solids.js";

const FOLDER = "test/io/meshes";
const files = readdirSync(FOLDER).filter((name) => !name.endsWith(".geo"));
const bytesOf = (name: string) => readFileSync(`${FOLDER}/${name}`);
const codesOf = (mesh: Mesh) => mesh.warnings.map(({ code }) => code);
const partsOf = (mesh: Mesh) =>
  Object.fromEntries(mesh.groups.map(({ kind, name, measure }) => [`${kind} ${name}`, Number(measure.toFixed(9))]));

/** An element is its type, its group, and its nodes from 1. */
const gmsh = (nodes: number[][], elements: number[][], more = "") =>
  `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n${nodes.length}\n${nodes.map(([x, y, z = 0], i) => `${i + 1} ${x} ${y} ${z}\n`).join("")}$EndNodes\n` +
  `$Elements\n${elements.length}\n${elements.map(([type, group, ...own], i) => `${i + 1} ${type} 2 ${group} 1 ${own.join(" ")}\n`).join("")}$EndElements\n${more}`;

const SQUARE = [
  [0, 0],
  [1, 0],
  [1, 1],
  [0, 1],
];

test.each(files)("%s has the cells, the names and the curves of its Gmsh file", (name) => {
  const mesh = readMesh(bytesOf(name));
  const original = readGmsh(bytesOf(name.replace(/\..*/, ".msh")));
  const numbers: Record<string, string> = /\.(msh|inp)$/.test(name)
    ? {}
    : { steel: "1", glass: "2", back: "3", left: "6" };
  const wanted = Object.entries(partsOf(original)).map(([key, measure]) => [
    key.replace(/\w+$/, (own) => numbers[own] ?? own),
    measure,
  ]);
  expect(partsOf(mesh)).toMatchObject(Object.fromEntries(wanted));
  expect([mesh.cellCount, mesh.pointCount, codesOf(mesh)]).toEqual([6, original.pointCount, codesOf(original)]);
  const curvedSize = (own: Mesh) =>
    solve({ mesh: own, scheme: fem({ degree: 2 }), diffusion: 1, reaction: 1, source: 1 }).integral();
  if (mesh.dimension === 2)
    expect([curvedSize(mesh), curvedSize(mesh) > mesh.measure + 0.03]).toEqual([
      expect.closeTo(curvedSize(original), 9),
      true,
    ]);
});

test.each(files.filter((name) => /(meshio|vtk-).*(vt.|msh)$/.test(name)))(
  "%s has data on points and on cells",
  (name) => {
    const at = (field: string) => readField(bytesOf(name), { field }).at([1.3, 0.2, 0.1]);
    expect([at("temp"), at("flow"), at("k")]).toEqual([
      expect.closeTo(2, 8),
      [2.6, 0.4, 0.2].map((value) => expect.closeTo(value, 8)),
      3,
    ]);
    expect(() => readField(bytesOf(name))).toThrow(/several arrays.*"temp"/);
    expect(() => at("Temp")).toThrow(/Did you mean "temp"/);
  },
);

test("of Gmsh's data the last step counts, and must cover the mesh", () => {
  const step = (index: number, rows: string[]) =>
    `$NodeData\n1\n"a b"\n1\n0.5\n3\n${index}\n1\n${rows.length}\n${rows.join("\n")}\n$EndNodeData\n`;
  const file = (more: string) => gmsh(SQUARE, [[3, 1, 1, 2, 3, 4]], step(0, ["1 9", "2 9", "3 9", "4 9"]) + more);
  expect(readField(file(step(1, ["4 4", "3 3"]) + step(1, ["1 1", "2 2"]))).values).toEqual(
    Float64Array.of(1, 2, 3, 4),
  );
  expect(() => readField(file(step(1, ["1 1", "2 2", "3 3"])))).toThrow(/"a b" has no finite value at \(0, 1\)/);
});

test.each([voronoi({ cells: 9 }), cube(2, "mixed"), rectangle({ cells: 2 })])(
  "our own VTU file is read back (%#)",
  (plain) => {
    const mesh = plain.withRegions({ 'a "<é>" &': "x < 0.5" });
    const read = readMesh(writeVtu(mesh));
    expect([pointsOf(read), cellsOf(read), read.groups]).toEqual([pointsOf(mesh), cellsOf(mesh), [mesh.groups[0]]]);
  },
);

const LEGACY = "# vtk DataFile Version 3.0\n\nASCII\n";
const GRID = `${LEGACY}DATASET STRUCTURED_POINTS\nDIMENSIONS 3 1 2\nORIGIN 1 5 0\nSPACING 1 1 3\nCELL_DATA 2\nSCALARS a%20b float\nLOOKUP_TABLE default\n7 8\nSCALARS gaps float\nnan 1\nVECTORS v float\n1 2 3 1 2 3\n`;
const POLYGONS = `${LEGACY}DATASET POLYDATA\nPOINTS 6 float\n0 0 0 1 0 0 0 1 0 1 1 0 0 2 0 1 2 0\nTRIANGLE_STRIPS 1 5\n4 0 1 2 3\nPOLYGONS 1 5\n4 2 3 5 4\nLINES 1 4\n3 0 2 4\nCELL_DATA 3\nFIELD f 1\nCellEntityIds 1 3 int\n7 8 9\n`;

test("legacy grids and polygons; a mesh in the xz plane", () => {
  const field = readField(GRID, { field: "a b" });
  expect([field.at([2.5, 2]), field.mesh.measure, field.mesh.warnings[0].message]).toEqual([
    8,
    6,
    expect.stringContaining("xz plane"),
  ]);
  expect(readField<VectorField>(GRID, { field: "v" }).at([2, 2])).toEqual([1, 3]);
  expect(() => readField(GRID, { field: "gaps" })).toThrow(/no finite value/);
  expect(partsOf(readMesh(POLYGONS))).toEqual({ "boundary 7": 2, "region 8": 1, "region 9": 1 });
  expect(
    pointsOf(
      readGmsh(
        gmsh(
          SQUARE.map(([a, b]) => [4, a, 2 * b]),
          [[3, 1, 1, 2, 3, 4]],
        ),
      ),
    )[2],
  ).toEqual([1, 2]);
});

test("the pieces of a VTU file are joined", () => {
  const [left, right] = [0, 1].map((start) => writeVtu(rectangle({ x: [start, start + 1], cells: 1 })));
  const mesh = readMesh(left.replace("</Piece>", `</Piece>${/<Piece[^]*<\/Piece>/.exec(right)?.[0]}`));
  expect([mesh.pointCount, mesh.measure, mesh.warnings]).toEqual([6, 2, []]);
});

const ASSEMBLY = `*Heading
** Two bricks, of which the second is moved and then turned.
*Part, name=Brick
*Node
${[0, 3].flatMap((z, level) => SQUARE.map(([x, y], k) => `${10 + 4 * level + k}, ${x}., ${2 * y}, ${z}D0`)).join("\n")}
*Element, type=C3D8R
5, 10, 11, 12, 13, 14, 15, 16,
17
*Element, type=MASS, elset=weight
6, 10
*Elset, elset="All of it", generate
5, 6, 1
*End Part
*Assembly, name=Assembly
*Instance, name=A, part=BRICK
*End Instance
*Instance, name=B, part=Brick
4., 0., 0.
0., 0., 0., 0., 0., 1., 90.
*End Instance
*Nset, nset=Base, instance=a
10, 11, 12, 13
*Nset, nset=Tip
B.16,
*Elset, elset=_faces, internal, instance=B
5
${[1, 2, 3, 4, 5, 6].map((face) => `*Surface, type=ELEMENT, name=S${face}\n_FACES, S${face}`).join("\n")}
*Surface, name=Skin
A.All of it,
*End Assembly
*Step
*Node Output
U, RF
*End Step
`;

test("the instances, sets and surfaces of an Abaqus file", () => {
  const mesh = readMesh(ASSEMBLY);
  expect(mesh.point(14)).toEqual([-2, 5, 3].map((value) => expect.closeTo(value, 12)));
  expect(partsOf(mesh)).toEqual({
    "region A.All of it": 6,
    "region B.All of it": 6,
    ...Object.fromEntries([2, 2, 3, 6, 3, 6].map((area, face) => [`boundary S${face + 1}`, area])),
    "boundary Skin": 22,
    "boundary Base": 2,
    "marker Base": 4,
    "marker Tip": 1,
  });
});

const vtu = bytesOf("solid1.vtk-ascii-ZLib-0.vtu").toString();
const zipped = bytesOf("solid1.meshio.z.vtu").toString();

test.each<[string | Uint8Array, string, RegExp]>([
  ["plate.inp", "invalid-file", /not its path/],
  [bytesOf("plate.geo"), "invalid-file", /mesh it with Gmsh/],
  ["*Heading\n*Include, input=a.inp", "invalid-file", /line 2: \*INCLUDE/],
  [ASSEMBLY.replace("C3D8R", "U1"), "invalid-file", /type "U1"/],
  [ASSEMBLY.replace("\n17\n", "\n18\n"), "invalid-file", /element 5 uses node 18/],
  [ASSEMBLY.replace("5, 6, 1", "5, 2000000000, 1"), "out-of-memory", /far more/],
  ["MeshVersionFormatted 2\nDimension 2\nVertices\n4000000000\n0 0 0", "invalid-file", /claims 4000000000/],
  [GRID.replace("3 1 2", "9000 9000 9"), "invalid-file", /DIMENSIONS/],
  [bytesOf("solid1.bin.vtk").toString(), "invalid-file", /Pass its bytes/],
  [vtu.replace(/("types"[^>]*>\s*)\d+/, "$142"), "unsupported", /polyhedron/],
  [zipped.replace("ZLib", "LZMA"), "unsupported", /ZLib, LZ4/],
  [zipped.replace(/NumberOfPoints="\d+"/, 'NumberOfPoints="4000000000"'), "invalid-file", /damaged/],
  [
    gmsh(
      [
        [5e5, 0, 5e5],
        [5e5 + 0.25, 0, 5e5],
        [5e5, 0.25, 5e5 + 0.25],
      ],
      [[2, 1, 1, 2, 3]],
    ),
    "invalid-mesh",
    /from 500000 to 500000.25/,
  ],
])("a refusal names its cause (%#)", (content, code, message) => {
  expectError(() => readMesh(content), code, message);
});

test.each([...files.map((name) => [name, bytesOf(name)] as const), ...Object.entries({ ASSEMBLY, GRID, POLYGONS })])(
  "%s, cut, shuffled and corrupted, gives our own errors only",
  (name, content) => {
    const random = seeded(name.length + Number(process.env.FUZZ_SEED ?? 0));
    const pick = (count: number) => Math.floor(count * random());
    const text = Buffer.from(content).toString("latin1");
    const damages = [
      () => text.slice(0, pick(text.length)),
      () => text.replace(/[^]/g, (own) => (pick(text.length) < 2 ? String.fromCharCode(pick(256)) : own)),
      () =>
        text.replace(/\d+/g, (own) =>
          pick(100) === 0 ? ["0", "-1", "4294967295", "1e300", "2.5", "99999999", "7"][pick(7)] : own,
        ),
      () => {
        const lines = text.split("\n");
        lines.splice(pick(lines.length), 0, ...lines.splice(pick(lines.length), 1 + pick(3)));
        return lines.join("\n");
      },
    ];
    let refused = 0;
    for (let trial = 0; trial < Number(process.env.FUZZ_TRIALS ?? 100); trial++) {
      const bytes = Buffer.from(damages[trial % 4](), "latin1");
      try {
        expect(readMesh(bytes).measure).toBeGreaterThan(0);
        if (text.includes("temp")) expect(readField(bytes, { field: "temp" }).values.every(Number.isFinite)).toBe(true);
      } catch (error) {
        if (!(error instanceof CovolumeError)) throw error;
        refused++;
      }
    }
    expect(refused).toBeGreaterThan(10);
  },
);

describe("bodies", () => {
  const shifted = (x: number, y = 0) => [...SQUARE, ...SQUARE.map(([a, b]) => [a + x, b + y])];
  const cells = [
    [0, 1, 2, 3],
    [4, 5, 6, 7],
  ];
  const file = gmsh(shifted(1), [
    [1, 1, 4, 1],
    [1, 2, 6, 7],
    [1, 5, 2, 3],
    [3, 3, 1, 2, 3, 4],
    [3, 4, 5, 6, 7, 8],
  ]);

  test("that touch are warned of, joined, or kept apart", () => {
    expect(readGmsh(file).warnings).toEqual([
      { code: "unjoined-cells", message: expect.stringMatching(/\(1, 0.5\).*"join".*Coherence/) },
    ]);
    const flows = ["join", "apart"].map((touching) => {
      const text = `mesh: { file: a.msh, touching: ${touching} }\ndiffusion: 1\nboundary: { 1: { value: 1 }, 2: { value: 0 } }`;
      const u = readProblem(text, { readFile: () => file }).solve();
      return [u.outflow("2"), u.mesh.warnings, u.mesh.groups.find(({ name }) => name === "5")?.kind];
    });
    expect(flows).toEqual([
      [expect.closeTo(0.5, 12), [], "curve"],
      [expect.closeTo(0, 12), [], "boundary"],
    ]);
  });

  test.each<[number, number, boolean]>([
    [1, 0.3, true],
    [0.9, 0.9, true],
    [1 + 1e-7, 0, true],
    [1, 1, false],
    [1.01, 0, false],
  ])("%d and %d apart: touching is %s", (x, y, touches) =>
    expect(codesOf(createMesh({ points: shifted(x, y), cells }))).toEqual(touches ? ["unjoined-cells"] : []),
  );

  test("whose points do not match cannot be joined", () => {
    expect(createMesh({ points: shifted(1, 0.3), cells, touching: "join" }).warnings[0].message).toContain(
      "do not match",
    );
  });

  test.each([rectangle({ cells: 3 }), voronoi({ cells: 9 }), cube(2, "mixed", 0.2), cube(2, "pyramids")])(
    "overlap, or fall apart (%#)",
    (mesh) => {
      const points = pointsOf(mesh);
      const twice = [...cellsOf(mesh), ...cellsOf(mesh).map((cell) => cell.map((point) => point + points.length))];
      const small = points.map((point) => point.map((value) => 0.3 + 0.1 * value));
      expectError(
        () => createMesh({ points: [...points, ...small], cells: twice, touching: "apart" }),
        "invalid-mesh",
        "BooleanFragments",
      );
      let next = 0;
      const loose = {
        points: cellsOf(mesh).flatMap((cell) => cell.map((point) => points[point])),
        cells: cellsOf(mesh).map((cell) => cell.map(() => next++)),
      };
      const whole = createMesh({ ...loose, touching: "join" });
      expect([codesOf(createMesh(loose)), codesOf(whole), whole.pointCount]).toEqual([
        ["unjoined-cells"],
        [],
        mesh.pointCount,
      ]);
    },
  );
});

test("Gmsh: a reversed group, a high order, and names that were lost", () => {
  expect(
    partsOf(
      readGmsh(
        gmsh(SQUARE, [
          [3, 1, 1, 2, 3, 4],
          [3, 2, 1, 4, 3, 2],
        ]),
      ),
    ),
  ).toEqual({ "region 1": 1, "region 2": 1 });
  expect(readGmsh(gmsh(SQUARE, [[42, 1, 1, 2, 3, ...new Array(25).fill(4)]])).measure).toBe(0.5);
  const lost = gmsh(SQUARE, [[3, 0, 1, 2, 3, 4]], '$PhysicalNames\n1\n1 1 "left"\n$EndPhysicalNames\n');
  expect(() =>
    readProblem("mesh: a.msh\ndiffusion: 1\nboundary: { left: { value: 0 } }", { readFile: () => lost }),
  ).toThrow(/"left".*-save_all/);
  expect([writeGmsh(rectangle({ cells: 1 }))].map(readGmsh)[0].warnings).toEqual([]);
});
