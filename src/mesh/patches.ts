// Graded grids on polygons, for solutions that are singular along whole edges. After Li, Hu, Wang and Fang,
// "Superconvergence of solution derivatives of the Shortley-Weller difference approximation to Poisson's equation with
// singularities on polygonal domains".
import * as v from "valibot";
import { CovolumeError } from "../errors/error.js";
import { check, checkFields, wholeNumber } from "../errors/validate.js";
import { formatPoint } from "../errors/wording.js";
import { cellCentre, cornersOf, verticesOf } from "./cells.js";
import { Geometry, requireCellCount } from "./geometry.js";
import { checkMesh, Mesh, renumberedSets } from "./mesh.js";

const exponent = v.custom<number>(
  (value) => typeof value === "number" && value >= 0 && value <= 20,
  "must be a number from 0 to 20",
);

/** A multiple of the integral of (z (1 - z))^p up to s, as a series of positive terms. It is for s up to 1/2. */
function incompleteBeta(s: number, p: number): number {
  let sum = 0;
  for (let n = 0, term = 1; term > 1e-17 * sum; term *= (s * (2 * p + 2 + n)) / (p + 2 + n), n++) sum += term;
  return (s * (1 - s)) ** (p + 1) * sum;
}

/**
 * Grid lines from 0 to 1 that cluster at both ends, where the steps are like h^(clustering + 1): the incomplete beta
 * function at even steps h. A solution like d^(1/2 + mu) at the distance d from an edge needs 1.5 / mu - 1.
 */
export function betaSpacing(cells: number, clustering: number): Float64Array {
  requireCellCount(check(wholeNumber(1), cells, "betaSpacing: cells"), "The grid");
  const whole = 2 * incompleteBeta(0.5, check(exponent, clustering, "betaSpacing: clustering"));
  const shareAt = (index: number): number =>
    clustering === 0 ? index / cells : incompleteBeta(index / cells, clustering) / whole;
  if (cells > 1 && shareAt(1) < 1e-14)
    throw new CovolumeError(
      "invalid-input",
      "The first step would be lost in rounding. Use fewer cells, or cluster less.",
    );
  return new Float64Array(cells + 1).map((_, index) =>
    2 * index <= cells ? shareAt(index) : 1 - shareAt(cells - index),
  );
}

/** What `patchMesh` takes. */
export interface PatchMeshOptions {
  /** A coarse mesh of rectangles and right triangles, in any directions. Its names are kept. */
  readonly patches: Mesh;
  /** The steps along each side of each patch. */
  readonly cells: number;
  /** As for `betaSpacing`; by default 0, which gives even steps. */
  readonly clustering?: number;
}

/** @internal The first corner of a rectangle, or the right angle of a triangle; -1 for any other cell. */
export function rightAngleOf(corners: readonly (readonly number[])[]): number {
  const isRight = corners.map(([x, y], corner) => {
    const [[a, b], [c, d]] = [1, corners.length - 1]
      .map((step) => corners[(corner + step) % corners.length])
      .map((other) => [other[0] - x, other[1] - y]);
    const first = Math.hypot(a, b);
    const second = Math.hypot(c, d);
    return Math.abs(a * c + b * d) <= 1e-6 * first * second + 1e-14 * Math.hypot(x, y) * (first + second);
  });
  return corners.length === 3 || (corners.length === 4 && !isRight.includes(false)) ? isRight.indexOf(true) : -1;
}

/** A grid on each patch, parallel to the sides at its right angle. Hypotenuses get right triangles, and the rest rectangles. */
export function patchMesh(options: PatchMeshOptions): Mesh {
  const given = checkFields(
    { patches: v.unknown(), cells: wholeNumber(1), clustering: v.optional(exponent) },
    options,
    "patchMesh",
  );
  const coarse = checkMesh(given.patches, "patchMesh: patches");
  const n = given.cells;
  requireCellCount(n * n * coarse.cellCount, "The mesh");
  const { geometry } = coarse;
  const shares = betaSpacing(n, given.clustering ?? 0);
  const points = Array.from(geometry.points);
  const vertices: number[] = [];
  const firstChild = [0];
  const onSides = new Map<string, number>();
  const pieces = new Map<number, number[]>();
  for (let patch = 0; patch < coarse.cellCount; patch++) {
    const own = verticesOf(geometry, patch);
    const corners = cornersOf(geometry, patch);
    const first = coarse.dimension === 2 && !geometry.bends?.size ? rightAngleOf(corners) : -1;
    if (first < 0) {
      const place = formatPoint(cellCentre(geometry, patch));
      throw new CovolumeError(
        "invalid-mesh",
        `patchMesh: the patch at ${place} must be a rectangle or a right triangle, with straight sides.`,
      );
    }
    const count = own.length;
    const cornerAt = (step: number): number => (first + step) % own.length;
    const [origin, right, top] = [0, 1, count - 1].map((step) => corners[cornerAt(step)]);
    /** For each side, how many steps along it a crossing is; -1 if it is not on it. */
    const stepsOf = (i: number, j: number): number[] => [
      j === 0 ? i : -1,
      ...(count === 3 ? [i + j === n ? j : -1] : [i === n ? j : -1, j === n ? n - i : -1]),
      i === 0 ? n - j : -1,
    ];
    const pointAt = (i: number, j: number): number => {
      const steps = stepsOf(i, j);
      if (steps.includes(0)) return own[cornerAt(steps.indexOf(0))];
      // Points on a side are merged by their place, since they may be closer than any tolerance.
      const side = steps.findIndex((step) => step > 0);
      const from = own[cornerAt(side + count)];
      const to = own[cornerAt(side + 1)];
      const key = side < 0 ? "" : (from < to ? [from, to, steps[side]] : [to, from, n - steps[side]]).join();
      if (side < 0 || !onSides.has(key))
        onSides.set(
          key,
          points.push(
            ...origin.map((start, axis) => start + shares[i] * (right[axis] - start) + shares[j] * (top[axis] - start)),
          ) /
            2 -
            1,
        );
      return onSides.get(key) as number;
    };
    const widthOf = (j: number): number => (count === 3 ? n - j : n);
    const grid = Array.from(shares, (_, j) => Array.from({ length: widthOf(j) + 1 }, (_entry, i) => pointAt(i, j)));
    const note = (side: number, facet: number): void => {
      const parent = patch * geometry.stride + cornerAt(side);
      (pieces.get(parent) ?? pieces.set(parent, []).get(parent))?.push(vertices.length + facet);
    };
    for (let j = 0; j < n; j++) {
      for (let i = 0; i < widthOf(j); i++) {
        const isCut = i === widthOf(j + 1);
        if (j === 0) note(0, 0);
        if (i === widthOf(j) - 1) note(1, 1);
        if (j === n - 1 && count === 4) note(2, 2);
        if (i === 0) note(count - 1, isCut ? 2 : 3);
        vertices.push(
          grid[j][i],
          grid[j][i + 1],
          ...(isCut ? [grid[j + 1][i], -1] : [grid[j + 1][i + 1], grid[j + 1][i]]),
        );
      }
    }
    firstChild.push(vertices.length / 4);
  }
  const ofFacets = (facets: Int32Array): Int32Array =>
    Int32Array.from(Array.from(facets).flatMap((facet) => pieces.get(facet) ?? [])).sort();
  const ofCells = (cells: Int32Array): Int32Array =>
    Int32Array.from(
      Array.from(cells).flatMap((cell) =>
        Array.from({ length: firstChild[cell + 1] - firstChild[cell] }, (_, k) => firstChild[cell] + k),
      ),
    );
  const cells = { dimension: 2, stride: 4, vertices: Int32Array.from(vertices), points: Float64Array.from(points) };
  return new Mesh(
    new Geometry(cells, ofFacets(geometry.outerFacets)),
    renumberedSets(coarse.sets, ofCells, ofFacets),
    coarse.warnings,
  );
}
