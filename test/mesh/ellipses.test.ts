import { fem, type Mesh, type Outline, solve, triangulate } from "covolume";
import { expect, test } from "vitest";
import { expectError, expectRelative, seeded } from "../support/checks.js";

const measureOf = ({ groups }: Mesh, wanted: string) => groups.find(({ name }) => name === wanted)?.measure as number;
const FRAME = [
  [-3, -3],
  [3, -3],
  [3, 3],
  [-3, 3],
];

/** The area of a region without the error of its chords, which falls with the square of their length. */
function areaOf(mesh: Mesh, name: string) {
  return (4 * measureOf(mesh.refined(2), name) - measureOf(mesh.refined(), name)) / 3;
}

test.each([
  [2, 1],
  [0.1, 2],
  [2, 0.02],
])("an ellipse with the radii %d and %d is followed", (a, b) => {
  const outline = { centre: [5, -1], radii: [a, b] };
  const mesh = triangulate({ outline, size: 0.2 }).withRegions({ all: true });
  expectRelative(areaOf(mesh, "all"), Math.PI * a * b, 1e-5);
  expect(mesh.quality.smallestAngle).toBeGreaterThanOrEqual(25);
  expect(mesh.quality.longestEdge).toBeLessThan(0.3);
  const source = 2 / a ** 2 + 2 / b ** 2;
  const u = solve({
    mesh: mesh.refined(),
    diffusion: 1,
    source,
    boundary: { "*": { value: 0 } },
    scheme: fem({ degree: 2 }),
  });
  expect(u.at([5, -1])).toBeCloseTo(1, 3);
});

test("an arc takes radii, with a centre or through a point", () => {
  const arcs = [{ centre: [0, 0] }, { centre: [0, 0], clockwise: true }, { through: [Math.SQRT2, Math.SQRT1_2] }];
  const areas = arcs.map((arc) => {
    const outline = [[0, 0], [2, 0], { to: [0, 1], radii: [2, 1], ...arc }];
    return areaOf(triangulate({ outline, size: 0.3 }).withRegions({ all: true }), "all");
  });
  [0.5, 1.5, 0.5].forEach((share, index) => expectRelative(areas[index], share * Math.PI, 1e-5));
});

test("ellipses cross, touch and repeat each other, circles and lines", () => {
  const wide = { centre: [0, 0], radii: [2, 1] };
  const regions = { wide, again: wide, tall: { centre: [0, 0], radii: [1, 2] }, both: { at: [0, 0] } };
  const crossed = triangulate({ outline: FRAME, regions, size: 0.5 });
  expectRelative(areaOf(crossed, "both"), 8 * Math.atan(0.5), 1e-5);
  const touching = {
    wide,
    disc: { centre: [0, 0], radius: 1 },
    lid: [
      [-2, 1],
      [2, 1],
      [2, 2],
    ],
  };
  expectRelative(areaOf(triangulate({ outline: FRAME, regions: touching, size: 0.5 }), "wide"), 2 * Math.PI, 1e-5);
  const random = seeded(5);
  for (let trial = 0; trial < 10; trial++) {
    const [a, b, c, d] = [0, 1, 2, 3].map(() => 0.2 + 1.5 * random());
    const place = () => [0, 1].map(() => 2 * random() - 1);
    const drawn = { one: { centre: place(), radii: [a, b] }, other: { centre: place(), radii: [c, d] } };
    const curves = [
      [
        [-3, random()],
        [3, -random()],
      ],
      { centre: place(), radius: 1 },
    ];
    const mesh = triangulate({ outline: FRAME, regions: drawn, curves, size: 0.7 });
    expectRelative(areaOf(mesh, "one"), Math.PI * a * b, 1e-5);
    expectRelative(areaOf(mesh, "other"), Math.PI * c * d, 1e-5);
  }
});

test.each([
  [{ centre: [0, 0], radii: [1, 0] }, "invalid-input", /radii\[1\]/],
  [{ centre: [0, 0], radii: [1, 1e-5] }, "invalid-input", /factor of 1000/],
  [{ centre: [0, 0], radii: [1, 2], radius: 1 }, "conflict", /both radius and radii/],
  [[[0, 0], [2, 0], { to: [0, 1], radii: [2, 1] }], "conflict", /needs a centre/],
  [[[0, 0], [2, 0], { to: [0, 1], centre: [0, 0], radii: [4, 2] }], "invalid-mesh", /\(2, 0\) is not on the ellipse/],
])("a wrong ellipse is refused (%#)", (outline, code, message) => {
  expectError(() => triangulate({ outline: outline as Outline }), code, message);
});
