import { box, createField, fem, fve, mixedFve, rectangle, solveElasticity, type VectorField } from "covolume";
import { readField, writeField, writeVtu } from "covolume/io";
import { plotSvg } from "covolume/plot";
import { expect, test } from "vitest";
import { expectError, expectRelative, largestDifference } from "../support/checks.js";
import { cube } from "../support/solids.js";

const MATERIAL = { young: 1, poisson: 0.3 };
const ROLLER = { roller: true } as const;
const CORNER = { left: ROLLER, bottom: ROLLER, back: ROLLER };

test.each(["tetrahedra", "mixed"] as const)("%s bear a uniform stress, and expand freely", (filling) => {
  const boundary = { ...CORNER, front: { traction: [0, 0, 2] } };
  const solid = solveElasticity({ mesh: cube(2, filling), ...MATERIAL, expansion: 0.1, boundary });
  expect(largestDifference(solid.displacement.at([1, 1, 1]), [-0.5, -0.5, 2.1])).toBeLessThan(1e-9);
  expect(largestDifference(solid.stress.at([0.3, 0.6, 1]), [0, 0, 2, 0, 0, 0])).toBeLessThan(1e-8);
  expect(largestDifference(solid.reaction("back"), [0, 0, -2])).toBeLessThan(1e-9);
});

test("the six stresses keep their order, within each material and in files", () => {
  const mesh = box({ cells: [2, 1, 1] }).withRegions({ hot: "x > 0.5" });
  const boundary = { "*": { displacement: ["3*y + 2*z", "z", 0] } };
  const solid = solveElasticity({
    mesh,
    scheme: fem(),
    young: 2,
    poisson: 0,
    regions: { hot: { expansion: 1 } },
    boundary,
  });
  const saved = readField<VectorField>(writeField(solid.stress));
  expect(largestDifference(saved.at([0.49, 0.2, 0.7]), [0, 0, 0, 1, 2, 3])).toBeLessThan(1e-12);
  expect(largestDifference(saved.at([0.51, 0.2, 0.7]), [-2, -2, -2, 1, 2, 3])).toBeLessThan(1e-12);
  expectRelative(solid.vonMises.at([0.7, 0.5, 0.5]), Math.sqrt(42), 1e-12);
  expect(writeVtu({ stress: solid.stress })).toMatch(/NumberOfComponents="6".*ComponentName3="xy"/);
});

test("a solid in 3D is drawn on a slice", () => {
  const boundary = { left: { displacement: [0, 0, 0] } };
  const mesh = box({ cells: 2, shape: "tetrahedron" });
  const solid = solveElasticity({ mesh, scheme: fem(), ...MATERIAL, force: [0, -1, 0], boundary });
  for (const subject of [solid, solid.displacement])
    expect(plotSvg(subject, { slice: { z: 0.3 } })).toContain("z = 0.3");
});

test.each([undefined, fve({ degree: 2 })])("Lamé's cylinder, as a body of revolution", (scheme) => {
  const solid = solveElasticity({
    mesh: rectangle({ x: [1, 2], cells: [16, 3] }),
    symmetry: "axisymmetric",
    scheme,
    ...MATERIAL,
    boundary: { left: { pressure: 1 }, bottom: ROLLER, top: ROLLER },
  });
  expectRelative(solid.displacement.at([1, 0.5])[0], 5.72 / 3, 1e-4);
  expect(largestDifference(solid.stress.at([1, 0.5]), [-1, 0.2, 0, 5 / 3])).toBeLessThan(0.01);
  expectRelative(solid.reaction("top")[1], 0.6 * Math.PI, 1e-4);
});

test.each([1, 2])("the axis needs no condition, at degree %i", (degree) => {
  const solid = solveElasticity({
    mesh: rectangle({ cells: 3, shape: "triangle" }),
    symmetry: "axisymmetric",
    scheme: fem({ degree }),
    ...MATERIAL,
    boundary: { right: { pressure: 1 }, bottom: ROLLER },
  });
  expect(largestDifference(solid.stress.at([0, 0.5]), [-1, 0, 0, -1])).toBeLessThan(1e-10);
});

test.each([
  ["stress", 1],
  ["strain", 1.3],
] as const)("a bimetal strip in plane %s, heated by a field", (plane, factor) => {
  const mesh = rectangle({ x: [0, 10], cells: [20, 2] }).withRegions({ upper: "y > 0.5" });
  const { displacement } = solveElasticity({
    mesh,
    plane,
    scheme: fem({ degree: 2 }),
    data: { T: createField({ mesh, values: new Float64Array(mesh.pointCount).fill(30) }) },
    young: 2,
    poisson: 0.3,
    regions: { upper: { young: 1, expansion: "1e-4*(T - 20)" } },
    boundary: { left: { displacement: [0, 0] } },
  });
  const [before, middle, after] = [4, 5, 6].map((x) => displacement.at([x, 0.5])[1]);
  expectRelative(before - 2 * middle + after, (-0.016 / 11) * factor, 1e-4);
});

test("a marked edge is held between its points too, and bears the load", () => {
  const solid = solveElasticity({
    mesh: box({ cells: 2 }).withMarkers({ edge: "(x == 1)*(z == 0)" }),
    ...MATERIAL,
    boundary: { left: ROLLER, bottom: ROLLER, front: { pressure: 3 }, edge: { displacement: [null, null, "0.1*y"] } },
  });
  expect(solid.displacement.at([1, 0.25, 0])[2]).toBeCloseTo(0.025, 12);
  expect(largestDifference(solid.reaction("edge"), [0, 0, 3])).toBeLessThan(1e-9);
});

test("bad input is refused with its reason", () => {
  const problem = { mesh: box({ cells: 1 }).withMarkers({ tip: "x + y + z == 3" }), ...MATERIAL, boundary: CORNER };
  expectError(() => solveElasticity({ ...problem, poisson: 0.5 }), "invalid-coefficient", "below 0.5");
  expectError(() => solveElasticity({ ...problem, plane: "strain" }), "conflict", "3D mesh");
  expectError(() => solveElasticity({ ...problem, scheme: mixedFve() }), "unsupported", "3D");
  expectError(() => solveElasticity({ ...problem, boundary: { tip: ROLLER } }), "unsupported", "set of points");
  expectError(
    () => solveElasticity({ ...problem, boundary: { tip: { displacement: [0, 0, 0] } } }),
    "singular",
    "turn",
  );
  const ring = { mesh: rectangle({ x: [1, 2], cells: 2 }), symmetry: "axisymmetric", ...MATERIAL } as const;
  expectError(() => solveElasticity(ring), "singular", "move along y");
});
