import { CovolumeError, type Mesh, solve } from "covolume";
import { readGmsh } from "covolume/io";
import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { expectError, expectRelative, hasShared, seeded, SHARED } from "../support/checks.js";
import { cellsOf, pointsOf } from "../support/meshes.js";

const folder = new URL("gmsh/", import.meta.url);
const bytesOf = (name: string) => readFileSync(new URL(name, folder));
const files = readdirSync(folder).filter((name) => name.endsWith(".msh"));
const text = bytesOf("41.msh").toString();
const summary = (mesh: Mesh) =>
  mesh.groups.map(({ kind, name, count, measure }) => `${kind} ${name}: ${count}, ${measure.toFixed(9)}`).sort();
const whole = (mesh: Mesh) => [pointsOf(mesh), cellsOf(mesh), summary(mesh)];

test.each(files)("%s is the same plate", (name) => {
  const mesh = readGmsh(bytesOf(name));
  expect([mesh.pointCount, mesh.cellCount]).toEqual([18, 18]);
  expect(summary(mesh)).toEqual([
    "boundary 42: 4, 2.000000000",
    "boundary ends: 4, 2.000000000",
    "boundary hot end: 2, 1.000000000",
    "curve joint: 2, 1.000000000",
    "marker corner: 1, 1.000000000",
    ...(name.includes("save-all") ? [] : ["region all: 18, 2.000000000"]),
    "region côté ouest: 14, 1.000000000",
  ]);
  expect(mesh.warnings.map(({ code }) => code)).toEqual(name.includes("order") ? ["second-order-cells"] : []);
});

test.each([
  ["text", text],
  ["a byte-order mark", Buffer.from(`\ufeff${text}`)],
  ["CRLF", text.replaceAll("\n", "\r\n")],
  ["CR", text.replaceAll("\n", "\r")],
  ["UTF-16", Buffer.from(`\ufeff${text}`, "utf16le")],
  ["UTF-16, big end first, unmarked", Buffer.from(text, "utf16le").swap16()],
  ["Windows-1252", Buffer.from(text, "latin1")],
  ["separate accents", text.normalize("NFD")],
  ["typeset signs and spaces", text.replaceAll("-", "−").replaceAll("0 0 0", "0\u00a00\t0")],
  ["quotes and capitals", text.replace("\n2 1 0\n", '\n"2" 1E+0 0.0\n')],
  ["no last line end, and a section to skip", text.replace("$Nodes", "$Comments\n$Nodes\n$EndComments\n$Nodes").trim()],
  ["an ArrayBuffer", new TextEncoder().encode(text).buffer],
])("saved with %s it reads the same", (_, content) => {
  expect(whole(readGmsh(content))).toEqual(whole(readGmsh(bytesOf("41.msh"))));
});

describe("refusals", () => {
  const small = (nodes: string, elements: string) =>
    `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n${nodes}\n$EndNodes\n$Elements\n${elements}\n$EndElements\n`;
  const corners = "3\n1 0 0 0\n2 1 0 0\n3 0 1 0";

  test.each([
    [small("3\n1 0 0 0\n2 1 0 0.5\n3 0 1 0", "1\n1 2 0 1 2 3"), "invalid-mesh", "not flat"],
    [small(corners, "2\n1 1 0 1 2\n2 1 0 2 3"), "invalid-mesh", "Physical Surface"],
    [small("3\n1 0 0 0\n2 1 0 0\n3 2 0 0", "1\n77 2 0 1 2 3"), "invalid-mesh", "Element 77"],
    [small(corners, "1\n1 4 0 1 2 3 3"), "invalid-mesh", "Element 1"],
    [small(corners, "1\n1 6 0 1 2 3 1 2 3"), "invalid-mesh", "Element 1"],
    [small(corners, "1\n1 2 0 1 2 9"), "invalid-file", "line 12: element 1 uses node 9"],
    [small(corners.replace("2 1 0", "2 1,5 0"), "1\n1 2 0 1 2 3"), "invalid-file", /line 7.*decimals with a point/],
    [small(corners.replace("3 0 1", "2 0 1"), "1\n1 2 0 1 2 3"), "invalid-file", "defined twice"],
    [small(corners.replace("3", "2"), "1\n1 2 0 1 2 3"), "invalid-file", "count is wrong"],
    [small("4000000000", "0"), "invalid-file", "claims 4000000000 nodes"],
    [small(corners, "0"), "invalid-file", "no cells"],
    [text.replace("4.1", "5.0"), "invalid-file", "version"],
    [bytesOf("41-binary.msh").toString(), "invalid-file", "Pass its bytes"],
    ["meshes/plate.msh", "invalid-file", "not its path"],
    [bytesOf("plate.geo"), "invalid-file", "not a Gmsh mesh"],
    [undefined, "invalid-input", "text or bytes"],
  ])("%# (%#)", (content, code, message) => {
    expectError(() => readGmsh(content as string), code, message);
  });

  test.each(["22.msh", "22-binary.msh", "40.msh", "41.msh", "41-binary.msh"])("%s, cut off anywhere", (name) => {
    const bytes = bytesOf(name);
    for (let length = 11; length < bytes.length - 1; length++)
      expectError(() => readGmsh(bytes.subarray(0, length)), "invalid-file", "cut off");
  });

  test.each(files)("%s, damaged at random, gives our own errors only", (name) => {
    const random = seeded(name.length);
    for (let trial = 0; trial < 600; trial++) {
      const bytes = Uint8Array.from(bytesOf(name));
      for (let edit = 0; edit <= trial % 3; edit++) {
        bytes[Math.floor(bytes.length * random())] =
          random() < 0.7 ? "0123456789-. \ne".charCodeAt(15 * random()) : 256 * random();
      }
      try {
        expect(readGmsh(bytes).measure).toBeGreaterThan(0);
      } catch (error) {
        expect(error).toBeInstanceOf(CovolumeError);
      }
    }
  });
});

// The counts and areas were computed with meshio.
describe.skipIf(!hasShared)("files from public projects", () => {
  const insulated = { convection: 21, wire: 45, insulation: 66 };
  const nutils = { midpoint: 1, neumann: 10, dirichlet: 20, extra: 10, iface: 5 };
  const read = (name: string) => readGmsh(readFileSync(`${SHARED}meshes/${name}.msh`));

  test.each([
    ["meshio-insulated-2.2", 111, 27.8543639818, insulated],
    ["meshio-insulated-4.1", 111, 27.8543639818, insulated],
    ["feascript-rect_quad", 30, 8, { bottom: 6, right: 4, top: 6, left: 4, domain: 30 }],
    ["skfem-annulus", 98, 0.735267103881, { exter: 15, inter: 7, all: 98 }],
    ["skfem-mixedtriquad", 52, 0.386444076504, { boundary: 22, domain: 52 }],
    ["skfem-quadratic_tri", 119, 0.775665717076, {}],
    [
      "skfem-oriented_squares",
      266,
      1,
      { poly_exterior_points: 4, poly_exterior: 8, poly_box___background: 8, poly_box: 16, background: 250 },
    ],
    ["skfem-cylinder_stokes", 293, 48.4504709374, {}],
    ["nutils-mesh2d_p1_v2", 138, 2, { ...nutils, left: 68, right: 70 }],
    ["nutils-mesh2d_p1_v4", 134, 2, { ...nutils, left: 66, right: 68 }],
    ["mshio-test_2.2_bin", 2, 2, {}],
    ["gridap-square", 4, 1, {}],
    ["gmsh-rod", 16, 1, { "left end": 1, joint: 1, "right end": 1, copper: 7, steel: 9 }],
    ["gmsh-lshape", 122, 3, { "corner edges": 10, outer: 18, plate: 122 }],
    ["gmsh-sparse-tags", 52, 3, { "corner edges": 6, outer: 12, plate: 52 }],
  ])("%s has its cells, area and groups, and takes a linear solution exactly", (name, cells, measure, groups) => {
    const mesh = read(name);
    expect(mesh.cellCount).toBe(cells);
    expectRelative(mesh.measure, measure, 1e-11);
    expect(Object.fromEntries(mesh.groups.map((group) => [group.name, group.count]))).toEqual(groups);
    const value = mesh.dimension === 1 ? "1 + 2*x" : "1 + 2*x - 3*y";
    expect(solve({ mesh: mesh.refined(), diffusion: 3, boundary: { "*": { value } } }).error(value).max).toBeLessThan(
      1e-12,
    );
  });

  test("tetrahedra are never read as a surface", () => {
    const mesh = read("gridap-twoTetraeder");
    expect([mesh.dimension, mesh.cellCount, mesh.groups.filter(({ kind }) => kind === "region").length]).toEqual([
      3, 2, 2,
    ]);
  });
});
