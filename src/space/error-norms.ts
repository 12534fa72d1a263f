// The distance between a field and an exact solution. Two quadrature rules are compared on each cell, and cells where
// they differ are subdivided until three digits stand, so corners and kinks in the exact solution do no harm.
import { type Doubles, withScope } from "../../bindings/blocks.js";
import { CovolumeError } from "../errors/error.js";
import { evaluateAt, type Scalar } from "../expression/coefficient.js";
import { store, total } from "../expression/effects.js";
import {
  add,
  apply,
  divide,
  dot,
  type Expression,
  gather,
  item,
  length,
  multiply,
  subtract,
} from "../expression/graph.js";
import { run } from "../expression/program.js";
import { remembered } from "../expression/remembered.js";
import { column } from "../mesh/mapping.js";
import { centreOf, childMaps, type Shape } from "../mesh/shapes.js";
import { type Batch, batchOf, cellBatches, type ResidentSpace, upload } from "./batches.js";
import { firstParts, halves, integralsOver, PART_LENGTH } from "./solid-parts.js";
import { samplePoints, type Space, type Vector } from "./space.js";

/** How far a field is from another function. */
export interface ErrorNorms {
  readonly l2: number;
  /** The L2 norm of the error in the gradient, cell by cell. Infinity if the exact gradient has no such norm. */
  readonly h1: number;
  /** The largest error at a node. */
  readonly max: number;
}

/** Parts of cells. Each is an affine image of its reference cell: `maps` has the origin, and then the axes, of each. In a solid it has the corners of hexahedra. */
interface Parts {
  readonly batch: Batch;
  /** Which piece of the cells they are parts of. */
  readonly piece: number;
  readonly maps?: number[];
  readonly depth: number;
}

/** How much of the square of each norm may be in doubt. */
const TOLERANCE = 2e-4;
const MOST_DEPTH = 40;
const MANY_PARTS = 2000;
const MOST_PARTS = 4_000_000;

/** In a solid, parts multiply only along what no face or edge follows. Until they do, a layer is told from a singularity. */
const MOST_SOLID_PARTS = 40_000;
const SOLID_DEPTH = 30;

/** The step of a difference quotient, as a share of the part's height. */
const REACH = 1e-3;

/** For each part, the squares of the two norms, then the doubt in each. */
const ENTRIES = 4;

/** How many degrees the finer rule has beyond twice those of the space. */
const FINER_BY = {
  interval: 6,
  triangle: 3,
  quadrilateral: 6,
  polygon: 6,
  tetrahedron: 4,
  pyramid: 4,
  prism: 4,
  hexahedron: 4,
};

function wholeMap(dimension: number): number[][] {
  return Array.from({ length: dimension + 1 }, (_, row) =>
    Array.from({ length: dimension }, (_entry, axis) => Number(row === axis + 1)),
  );
}

/** The integrals of some densities over parts that are affine images of their cell, by a coarse rule and a finer one. */
function byTwoRules(
  shape: Shape,
  table: Doubles | undefined,
  depth: number,
  degree: number,
  densitiesAt: (point: Vector, centre: Vector) => Expression[],
): Expression[][] {
  const { dimension } = shape;
  const [origin, ...axes] = wholeMap(dimension).map((row, k) =>
    row.map((whole, axis) => (table ? gather(table, item, dimension * (dimension + 1), dimension * k + axis) : whole)),
  );
  const place = (point: readonly number[]): Expression[] =>
    origin.map((start, axis) => dot([1, ...point], [start, ...column(axes, axis)]));
  const centre = place(centreOf(shape));
  return [2, FINER_BY[shape.name]].map((extra) => {
    const rule = shape.rule(degree + extra);
    const densities = rule.map(({ point }) => densitiesAt(place(point), centre));
    const weights = rule.map(({ weight }) => weight * 2 ** (-depth * dimension));
    return densities[0].map((_, entry) => dot(weights, column(densities, entry)));
  });
}

/** Integrates over each part. Adds to `noise` the squares of the two norms that rounding alone could give. */
function measure(
  { scope, space }: ResidentSpace,
  { batch, piece, maps, depth }: Parts,
  values: Doubles,
  exact: Scalar,
  noise: Doubles,
): { results: Doubles; byAxis?: Doubles } {
  const part = batch.view.pieces[piece];
  const { shape, frameAt } = part;
  const nodal = batch.nodes.map((node) => gather(values, node));
  const reachAt = remembered((centre: Vector) => {
    const { determinant, adjugate } = frameAt(centre);
    return multiply(REACH / 2 ** depth, divide(determinant, length(adjugate.flat())));
  });
  const squaresAt = (point: Vector, centre: Vector): Expression[] => {
    const { frame, values: basis, gradientOf } = part.sample(point);
    const size = multiply(frame.determinant, space.radialWeight?.(frame.position) ?? 1);
    const error = subtract(dot(basis, nodal), exact.at(frame.position));
    const gradient = exact.gradientAt(frame.position, reachAt(centre));
    const slope = gradientOf(nodal).map((component, axis) => subtract(component, gradient[axis]));
    return [multiply(error, error), dot(slope, slope)].map((square) => multiply(square, size));
  };
  const [coarse, ...finer] =
    maps && shape.dimension === 3
      ? integralsOver(scope, maps, 2 * space.degree + 2, squaresAt)
      : byTwoRules(shape, maps && scope.doubles(maps), depth, 2 * space.degree, squaresAt);
  const changes = finer.map((squares) => squares.map((square, norm) => subtract(square, coarse[norm])));
  const doubts = changes.map((own) => own.map((change) => apply("abs", change)));
  const fine = finer[0].map((square, norm) => add(square, ...column(changes.slice(1), norm)));
  const results = scope.rawDoubles(ENTRIES * batch.count);
  const entries = [...fine, ...fine.map((_, norm) => add(...column(doubts, norm)))];
  const effects = entries.map((entry, index) => store(results, item, entry, ENTRIES, index));
  const levels = nodal.slice(0, batch.view.element.valueCount);
  const reach = reachAt(centreOf(shape));
  const rounding = multiply(
    multiply((16 * Number.EPSILON) ** 2, dot(levels, levels)),
    frameAt(centreOf(shape)).determinant,
  );
  if (!maps) effects.push(total(noise, 0, rounding), total(noise, 1, divide(rounding, multiply(reach, reach))));
  const byAxis = doubts.length > 1 ? scope.rawDoubles(6 * batch.count) : undefined;
  if (byAxis) effects.push(...doubts.flat().map((doubt, index) => store(byAxis, item, doubt, 6, index)));
  run(effects, batch.count);
  return { results, byAxis };
}

/** The children of the parts that are marked. `axesOf` tells along which a part of a solid is rough. */
function subdivide(
  resident: ResidentSpace,
  { batch, piece, maps, depth }: Parts,
  marked: number[],
  axesOf: (part: number) => number[],
): Parts {
  const { shape } = batch.view.pieces[piece];
  const { dimension } = shape;
  const children = childMaps(shape);
  const first = dimension === 3 ? firstParts(shape) : [];
  const cells: number[] = [];
  const finer: number[] = [];
  for (const part of marked) {
    if (dimension === 3) {
      const own = maps?.slice(PART_LENGTH * part, PART_LENGTH * (part + 1));
      for (const child of own ? halves(own, axesOf(part)) : first) {
        cells.push(batch.cells?.[part] ?? part);
        finer.push(...child);
      }
      continue;
    }
    const [start, ...own] = wholeMap(dimension).map((row, k) =>
      row.map((whole, axis) => maps?.[(part * (dimension + 1) + k) * dimension + axis] ?? whole),
    );
    const turned = (vector: number[]): number[] => start.map((_, axis) => dot(vector, column(own, axis)) as number);
    for (const { origin, axes } of children) {
      cells.push(batch.cells?.[part] ?? part);
      finer.push(...turned(origin).map((value, axis) => start[axis] + value), ...axes.flatMap(turned));
    }
  }
  return {
    batch: batchOf(
      resident,
      batch.view.shape,
      Int32Array.from(cells),
      batch.view.bulges !== undefined,
      batch.view.element,
    ),
    piece,
    maps: finer,
    depth: depth + 1,
  };
}

/**
 * Along a singular edge the parts double with each depth, and the sums close in geometrically. Gives their limit, once
 * Aitken's extrapolation has settled on one; Infinity if they grow steadily.
 */
function limitOf(sums: readonly number[]): number | undefined {
  const [earlier, last] = [sums.slice(-4, -1), sums.slice(-3)].map(([a, b, c]) => {
    const ratio = (c - b) / (b - a);
    return { ratio, limit: c + ((c - b) * ratio) / (1 - ratio) };
  });
  if (!(last.ratio > 0 && Math.abs(last.ratio - earlier.ratio) < 0.01)) return undefined;
  if (last.ratio > 0.99) return Infinity;
  return Math.abs(last.limit - earlier.limit) <= TOLERANCE * last.limit ? last.limit : undefined;
}

function integrateSquares(resident: ResidentSpace, values: Doubles, exact: Scalar): number[] {
  const noise = resident.scope.doubles(2);
  const settled = [0, 0, 0, 0];
  const { dimension, cellCount } = resident.space.mesh;
  const isSolid = dimension === 3;
  const mostParts = isSolid ? Math.min(10 * MOST_SOLID_PARTS, MOST_SOLID_PARTS + 16 * cellCount) : MOST_PARTS;
  const history: number[] = [];
  const courses: number[][] = [[], []];
  let active: Parts[] = cellBatches(resident).flatMap((batch) =>
    batch.view.pieces.map((_, piece) => ({ batch, piece, depth: 0 })),
  );
  for (let depth = 0; ; depth++) {
    const results = active.map((parts) => measure(resident, parts, values, exact, noise));
    const sums = [0, 0, 0, 0];
    for (const { view } of results.map((each) => each.results))
      for (let index = 0; index < view.length; index++) sums[index % ENTRIES] += view[index];
    const squares = [0, 1].map((norm) => settled[norm] + sums[norm]);
    const allowed = squares.map((square, norm) => {
      const tolerance = TOLERANCE * square + 2 * Math.sqrt(square) * Math.sqrt(noise.view[norm]) + noise.view[norm];
      return Math.max(tolerance - settled[2 + norm], tolerance / 10);
    });
    const [isL2Known, isH1Known] = allowed.map((doubt, norm) => sums[2 + norm] <= doubt);
    if (isL2Known && isH1Known) return squares;
    const count = active.reduce((sum, { batch }) => sum + batch.count, 0);
    history.push(sums[3]);
    squares.forEach((square, norm) => courses[norm].push(square));
    const isLast = depth === MOST_DEPTH || (depth > 0 && count > mostParts);
    const isSingular = depth > 3 && (isSolid ? isLast || depth > SOLID_DEPTH : count > MANY_PARTS);
    const [l2, h1] = [isL2Known, isH1Known].map((isKnown, norm) =>
      isKnown ? squares[norm] : isSingular ? limitOf(courses[norm]) : undefined,
    );
    if (l2 !== undefined && l2 < Infinity && h1 !== undefined) return [l2, h1];
    if (isLast) {
      if (isL2Known && sums[3] >= history[depth >> 1] / 2) return [squares[0], Infinity];
      throw new CovolumeError(
        "not-converged",
        "error: the exact solution is too rough to integrate to three digits on this mesh. Refine the mesh where it is.",
      );
    }
    const [l2Limit, h1Limit] = allowed.map((doubt) => doubt / (2 * count));
    active = active.flatMap((parts, index) => {
      const { view } = results[index].results;
      const byAxis = results[index].byAxis?.copy() ?? [];
      const axesOf = (part: number): number[] =>
        [0, 1, 2].filter(
          (axis) => 3 * byAxis[6 * part + 2 * axis] >= l2Limit || 3 * byAxis[6 * part + 2 * axis + 1] >= h1Limit,
        );
      const marked: number[] = [];
      for (let start = 0; start < view.length; start += ENTRIES) {
        if (view[start + 2] > l2Limit || view[start + 3] > h1Limit) marked.push(start / ENTRIES);
        else for (let entry = 0; entry < ENTRIES; entry++) settled[entry] += view[start + entry];
      }
      results[index].results.release();
      results[index].byAxis?.release();
      return marked.length > 0 ? [subdivide(resident, parts, marked, axesOf)] : [];
    });
  }
}

/** The L2 norm and the H1 seminorm of the error. */
export function integralNorms(space: Space, values: Float64Array, exact: Scalar): Omit<ErrorNorms, "max"> {
  const [l2, h1] = withScope((scope) => integrateSquares(upload(scope, space), scope.doubles(values), exact)).map(
    Math.sqrt,
  );
  return { l2, h1 };
}

export function nodalError(space: Space, values: Float64Array, exact: Scalar): number {
  const nodal = evaluateAt(exact, samplePoints(space), space.mesh.dimension);
  let max = 0;
  for (let node = space.hasIdleVertices ? space.mesh.pointCount : 0; node < nodal.length; node++)
    max = Math.max(max, Math.abs(nodal[node] - values[node]));
  return max;
}

export function errorNorms(space: Space, values: Float64Array, exact: Scalar): ErrorNorms {
  const max = nodalError(space, values, exact);
  return { ...integralNorms(space, values, exact), max };
}
