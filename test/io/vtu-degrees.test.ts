import { box, dg, fem, type Field, hermiteFve, interval, type Mesh, type Scheme, solve } from "covolume";
import { writeVtu } from "covolume/io";
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { distorted, triangles } from "../support/meshes.js";
import { pythonWith } from "../support/python.js";
import { cube } from "../support/solids.js";

const folder = mkdtempSync(join(tmpdir(), "vtu-"));
afterAll(() => rmSync(folder, { recursive: true }));

/** Each has a polynomial that it holds exactly, and the types of its cells in VTK. */
const CASES: [mesh: Mesh, scheme: Scheme, exact: string, types: number[]][] = [
  [interval({ cells: 3 }), fem({ degree: 7 }), "x**7", [68]],
  [distorted(2, "mixed"), fem({ degree: 6 }), "(x + y/2)**6", [69, 70]],
  [distorted(2, "mixed"), dg({ degree: 3 }), "(x + y/2)**3", [69, 70]],
  [triangles(2), hermiteFve(), "(x + y/2)**3", [69]],
  [cube(2, "mixed"), fem(), "x + y/2 - z", [10, 12, 13, 14]],
  [cube(2, "mixed"), fem({ degree: 2 }), "(x + y/2 - z)**2", [24, 72, 73]],
  [cube(2, "mixed"), fem({ degree: 3 }), "(x + y/2 - z)**3", [71, 72, 73]],
  [box({ cells: [2, 1, 1] }), fem({ degree: 3 }), "x**3*y**2*z", [72]],
];
const fields: Field[] = CASES.map(([mesh, scheme, exact]) =>
  solve({ mesh, reaction: 1, source: exact.replace("**", "^"), scheme }),
);
fields.forEach((field, index) => writeFileSync(join(folder, `${index}.vtu`), writeVtu(field)));

/** Runs the body of a Python function of a file and its polynomial, for all cases. */
function inPython(python: string, imports: string, body: string): unknown[] {
  const cases = JSON.stringify(CASES.map(([, , exact], index) => [`${index}.vtu`, exact]));
  const script = `import json\n${imports}\ndef check(file, exact):\n${body}\nprint(json.dumps([check(file, eval("lambda x, y, z: " + exact)) for file, exact in ${cases}]))`;
  const { stdout, stderr } = spawnSync(python, ["-c", script], { cwd: folder, encoding: "utf8" });
  expect(stderr).toBe("");
  return JSON.parse(stdout);
}

test("a file has a point for each node, and two cells for a pyramid above degree 1", () => {
  expect(writeVtu(fields[1])).toContain(`NumberOfPoints="${13 * 13}"`);
  expect(writeVtu(fields[2])).toContain(`NumberOfPoints="${4 * 10 + 2 * 16}"`);
  expect(writeVtu(fields[5])).toContain(`NumberOfCells="${CASES[5][0].cellCount + 20}"`);
});

const withVtk = pythonWith("vtkmodules.vtkIOXML");
test.skipIf(!withVtk)("VTK interpolates the same polynomials, in cells of positive size", () => {
  const imports = `from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader
from vtkmodules.vtkCommonCore import reference
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter`;
  const body = `
    reader = vtkXMLUnstructuredGridReader(); reader.SetFileName(file); reader.Update()
    grid = reader.GetOutput(); u = grid.GetPointData().GetArray("u")
    worst, types = 0, set()
    for index in range(grid.GetNumberOfCells()):
        cell = grid.GetCell(index); types.add(cell.GetCellType())
        for place in ([0.11, 0.23, 0.37], [0.6, 0.17, 0.08]):
            x, weights = [0.0] * 3, [0.0] * cell.GetNumberOfPoints()
            cell.EvaluateLocation(reference(0), place, x, weights)
            worst = max(worst, abs(sum(w * u.GetValue(cell.GetPointId(k)) for k, w in enumerate(weights)) - exact(*x)))
    sizes = vtkCellSizeFilter(); sizes.SetInputData(grid); sizes.Update()
    array = sizes.GetOutput().GetCellData().GetArray(["Length", "Area", "Volume"][cell.GetCellDimension() - 1])
    return [sorted(types), worst, sum(array.GetValue(k) for k in range(grid.GetNumberOfCells()))]`;
  expect(inPython(withVtk as string, imports, body)).toEqual(
    CASES.map(([, , , types]) => [types, expect.closeTo(0, 8), expect.closeTo(1, 8)]),
  );
});

const withMeshio = pythonWith("meshio");
test.skipIf(!withMeshio)("meshio reads the same values at the points", () => {
  const body = `
    mesh = meshio.read(file)
    return float(abs(mesh.point_data["u"].ravel() - exact(*mesh.points.T)).max())`;
  expect(inPython(withMeshio as string, "import meshio", body)).toEqual(CASES.map(() => expect.closeTo(0, 8)));
});
