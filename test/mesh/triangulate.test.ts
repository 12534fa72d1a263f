import { type Mesh, solve, triangulate, type TriangulateOptions } from "covolume";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { arrange } from "../../src/mesh/triangulate/arrangement.js";
import { angleAround, placeOn } from "../../src/mesh/triangulate/curves.js";
import { readPath } from "../../src/mesh/triangulate/drawing.js";
import { expectError, expectRelative, seeded } from "../support/checks.js";
import { cellsOf, mapped } from "../support/meshes.js";

const square = [
  [0, 0],
  [1, 0],
  [1, 1],
  [0, 1],
];
const measures = (mesh: Mesh) => Object.fromEntries(mesh.groups.map(({ name, measure }) => [name, measure]));

/** The vertices at which a triangle has an angle under 25 degrees. Rebuilding the mesh checks that it is valid. */
function sharpPlaces(mesh: Mesh) {
  expect(mapped(mesh, (point) => point).geometry.outerFacets).toEqual(mesh.geometry.outerFacets);
  return cellsOf(mesh).flatMap((cell) => {
    const corners = cell.map((point) => mesh.point(point));
    return corners.filter(([x, y], k) => {
      const [a, b] = [1, 2].map((step) => Math.atan2(corners[(k + step) % 3][1] - y, corners[(k + step) % 3][0] - x));
      return (b - a + 2 * Math.PI) % (2 * Math.PI) < (25 * Math.PI) / 180;
    });
  });
}

test("a square has edges of the size that was asked for, at any scale", () => {
  for (const scale of [1, 1e-9, 1e6]) {
    const mesh = triangulate({
      outline: square.map((point) => point.map((value) => scale * (value + 3))),
      size: 0.02 * scale,
    });
    expectRelative(mesh.measure, scale ** 2, 1e-12);
    expectRelative(mesh.cellCount, 4 / Math.sqrt(3) / 0.02 ** 2, 0.1);
    expect(mesh.quality.longestEdge).toBeLessThan(0.03 * scale);
    expect(sharpPlaces(mesh)).toEqual([]);
  }
});

test("the size may vary", () => {
  const size = "0.002 + 0.15*hypot(x - 0.3, y - 0.4)";
  const mesh = triangulate({ outline: square, size });
  expect(sharpPlaces(mesh)).toEqual([]);
  for (const [a, b] of cellsOf(mesh).map((cell) => cell.map((point) => mesh.point(point)))) {
    const ratio =
      Math.hypot(a[0] - b[0], a[1] - b[1]) /
      (0.002 + 0.15 * Math.hypot((a[0] + b[0]) / 2 - 0.3, (a[1] + b[1]) / 2 - 0.4));
    expect(Math.abs(Math.log2(ratio))).toBeLessThan(1.2);
  }
  const jumping = triangulate({ outline: square, size: ({ x }) => (x < 0.2 ? 0.01 : 0.5) });
  expect(sharpPlaces(jumping)).toEqual([]);
});

test("arcs, holes, curves and regions keep their names, and refinement follows the arcs", () => {
  const mesh = triangulate({
    outline: [
      [0, 0],
      { to: [2, 0], name: "floor" },
      { to: [2, 2], centre: [2, 1], name: "nose" },
      [0, 2],
      { to: [0, 0], through: [0.2, 1], name: "dent" },
    ],
    holes: [
      { centre: [2, 1], radius: 0.4, name: "bore" },
      [
        [0.6, 1.5],
        [0.9, 1.5],
        [0.9, 1.9],
      ],
    ],
    curves: [
      {
        path: [
          [1, -1],
          [1, 3],
        ],
        name: "seam",
      },
    ],
    regions: { sleeve: { centre: [2, 1], radius: 0.6, name: "fit" }, west: { at: [0.5, 0.5] } },
    size: 0.15,
  });
  expect(sharpPlaces(mesh)).toEqual([]);
  const dent = 2 * Math.asin(1 / 2.6);
  const expected = {
    floor: 2,
    nose: Math.PI,
    outline: 2,
    dent: 2.6 * dent,
    bore: 0.8 * Math.PI,
    holes: 1.2,
    seam: 2,
    fit: 1.2 * Math.PI,
    sleeve: 0.2 * Math.PI,
    west: 1.94 - 3.38 * (dent - Math.sin(dent)),
  };
  const coarse = measures(mesh);
  const fine = measures(mesh.refined(3));
  expect(Object.keys(fine).sort()).toEqual(Object.keys(expected).sort());
  for (const [name, measure] of Object.entries(expected)) {
    expectRelative(coarse[name], measure, 0.02);
    expectRelative(fine[name], measure, 0.02 / 64);
  }
});

test("a disc converges at second order", () => {
  const disc = triangulate({ outline: { centre: [0, 0], radius: 1 }, size: 0.3 });
  const [coarse, fine] = [1, 2].map(
    (times) =>
      solve({ mesh: disc.refined(times), diffusion: 1, source: 4, boundary: { outline: { value: 0 } } }).error(
        "1 - x^2 - y^2",
      ).l2,
  );
  expect(Math.log2(coarse / fine)).toBeCloseTo(2, 1);
});

test("regions may share edges with the outline, overlap, and reach outside", () => {
  const mesh = triangulate({
    outline: square,
    regions: {
      west: [
        [0, 0],
        [0.5, 0],
        [0.5, 1],
        [0, 1],
      ],
      band: [
        [-1, 0.2],
        [2, 0.2],
        [2, 0.5],
        [-1, 0.5],
      ],
    },
  });
  expect(measures(mesh)).toEqual({
    west: expect.closeTo(0.5, 13),
    band: expect.closeTo(0.3, 13),
    outline: expect.closeTo(4, 13),
  });
  expect(sharpPlaces(mesh)).toEqual([]);
});

describe("small angles stay in the corners that have them", () => {
  test.each([40, 26, 24, 10, 1, 0.1])("a wedge of %d degrees", (degrees) => {
    const angle = (degrees * Math.PI) / 180;
    const mesh = triangulate({
      outline: [
        [0, 0],
        [1, 0],
        [1, Math.tan(angle)],
      ],
      size: 0.13,
    });
    expect(sharpPlaces(mesh)).toEqual(degrees < 25 ? [[0, 0]] : []);
  });

  test.each([
    [
      "a fan of inner curves",
      {
        outline: square,
        curves: [0.5, 0.55, 0.58, 0.7].map((y) => [
          [0.1, 0.5],
          [0.9, y],
        ]),
      },
      [[0.1, 0.5]],
    ],
    [
      "a circle that touches the outline",
      { outline: square, regions: { disc: { centre: [0.5, 0.3], radius: 0.3 } } },
      [[0.5, 0]],
    ],
    [
      "circles that touch inside",
      { outline: { centre: [0, 0], radius: 1 }, regions: { disc: { centre: [0.06, 0.08], radius: 0.9 } } },
      [[0.6, 0.8]],
    ],
    [
      "a thin ring",
      { outline: { centre: [0, 0], radius: 1 }, holes: [{ centre: [0.001, 0], radius: 0.995 }], size: 1 },
      [],
    ],
    [
      "a tiny hole by an arc",
      { outline: { centre: [0, 0], radius: 1 }, holes: [{ centre: [0.975, 0.19], radius: 0.002 }], size: 1 },
      [],
    ],
  ] as [string, TriangulateOptions, number[][]][])("%s", (_, drawing, corners) => {
    for (const [x, y] of sharpPlaces(triangulate(drawing)))
      expect(corners.some(([cx, cy]) => Math.hypot(x - cx, y - cy) < 0.05)).toBe(true);
  });

  test("random star-shaped outlines", () => {
    fc.assert(
      fc.property(fc.integer({ min: 4, max: 40 }), fc.constantFrom(0.1, 0.3, 5), fc.nat(), (count, size, seed) => {
        const random = seeded(seed);
        const outline = Array.from({ length: count }, (_, k) => {
          const angle = (2 * Math.PI * (k + 0.9 * random())) / count;
          const radius = 0.1 + random();
          return [radius * Math.cos(angle), radius * Math.sin(angle)];
        });
        const mesh = triangulate({ outline, size });
        const area = outline.reduce(
          (sum, [x, y], k) => sum + (x * outline[(k + 1) % count][1] - y * outline[(k + 1) % count][0]) / 2,
          0,
        );
        expectRelative(mesh.measure, area, 1e-12);
        const sharp = outline.filter(([x, y], k) => {
          const [a, b] = [1, count - 1].map((step) =>
            Math.atan2(outline[(k + step) % count][1] - y, outline[(k + step) % count][0] - x),
          );
          return (b - a + 2 * Math.PI) % (2 * Math.PI) < (25 * Math.PI) / 180;
        });
        for (const place of sharpPlaces(mesh)) expect(sharp).toContainEqual(place);
      }),
      { numRuns: 150 },
    );
  });

  test("random lines and circles that cross", () => {
    fc.assert(
      fc.property(fc.nat(), (seed) => {
        const random = seeded(seed);
        const place = () => [random(), random()];
        const curves = [0, 1, 2].flatMap(() => [
          [place(), place()],
          { centre: place(), radius: 0.05 + 0.4 * random() },
        ]);
        const mesh = triangulate({ outline: square, curves, size: 0.2 });
        expectRelative(mesh.measure, 1, 1e-12);
        const { corners, pieces } = arrange([
          readPath(square, "", "outline"),
          ...curves.map((curve) => readPath(curve, "", "curve")),
        ]);
        const sharp = corners.filter((corner, index) => {
          const directions = pieces.flatMap((piece) =>
            piece.ends.flatMap((end, side) =>
              end === index ? angleAround(corner, placeOn(piece, side ? 1 - 1e-3 : 1e-3)) : [],
            ),
          );
          // Chords leave a corner at up to 11.25 degrees from their arcs.
          return directions.some((a, i) =>
            directions.some((b, j) => i < j && Math.cos(a - b) > Math.cos((47.5 * Math.PI) / 180)),
          );
        });
        for (const [x, y] of sharpPlaces(mesh))
          expect(sharp.some(([cx, cy]) => Math.hypot(x - cx, y - cy) <= 0.1)).toBe(true);
      }),
      { numRuns: 100 },
    );
  });
});

test.each([
  [
    {
      outline: [
        [0, 0],
        [1, 1],
        [1, 0],
        [0, 1],
      ],
    },
    "invalid-mesh",
    "crosses or touches itself at (0.5, 0.5)",
  ],
  [
    {
      outline: [
        [0, 0],
        [2, 0],
        [1, 0],
      ],
    },
    "invalid-mesh",
    "itself",
  ],
  [{ holes: [{ centre: [3, 3], radius: 1 }] }, "invalid-mesh", /holes\[0\] lies outside the outline, at \([234]/],
  [{ holes: [{ centre: [0.5, 0.5], radius: 2 }] }, "invalid-mesh", "outside the outline"],
  [
    { holes: [{ centre: [1, 0.5], radius: 0.25 }] },
    "invalid-mesh",
    /holes\[0\] crosses or touches the outline at \(1, 0.[27]5\)/,
  ],
  [
    { holes: [0.3, 0.1].map((radius) => ({ centre: [0.5, 0.5], radius })) },
    "invalid-mesh",
    /holes\[1\] lies inside .*holes\[0\]/,
  ],
  [
    {
      curves: [
        [
          [2, 2],
          [3, 3],
        ],
      ],
    },
    "invalid-mesh",
    "curves[0] lies outside the domain, at (2, 2)",
  ],
  [{ regions: { lost: { at: [2, 2] } } }, "invalid-mesh", "regions.lost lies outside"],
  [{ outline: [[0, 0], [1, 0], { to: [0, 2], centre: [0, 0] }] }, "invalid-mesh", "1 and 2 from the ends"],
  [{ outline: { center: [0, 0], radius: 1 } }, "unknown-name", 'Did you mean "centre"'],
  [{ size: "x - 0.5" }, "invalid-coefficient", "positive"],
  [{ size: 1e-5 }, "out-of-memory", "cells"],
])("%j is refused", (change, code, message) => {
  expectError(() => triangulate({ outline: square, ...change } as TriangulateOptions), code, message);
});
