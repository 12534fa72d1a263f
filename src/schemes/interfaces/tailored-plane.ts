// Tailored cells in 2D: on each rectangle, four Bessel modes about its centre, known by their values at the midpoints of
// its sides. The normal flux is continuous at those midpoints.
import { atLeast, evaluateAt } from "../../expression/coefficient.js";
import {
  add,
  apply,
  checked,
  divide,
  dot,
  type Expression,
  length,
  multiply,
  negate,
  power,
  select,
  subtract,
} from "../../expression/graph.js";
import { affine, combination, product } from "../../expression/jet.js";
import { cellCentre, cornersOf, facetVertices } from "../../mesh/cells.js";
import { difference } from "../../mesh/mapping.js";
import type { Mesh } from "../../mesh/mesh.js";
import { type Material, materialOf } from "../../model/materials.js";
import type { Model } from "../../model/model.js";
import type { Method } from "../../model/scheme.js";
import { buildSpace } from "../../space/build.js";
import { type CellCoefficients, ComputedField, type Evaluator } from "../../space/computed-field.js";
import { cellNodes, type Element, type Space, type Vector } from "../../space/space.js";

const CONDUCTS = atLeast(Number.MIN_VALUE, "diffusion", "positive for the tailored scheme");
const ABSORBS = atLeast(0, "reaction", "at least 0 for the tailored scheme in 2D");

/** The cell's radial functions at r, each with its derivative by r and divided by exp(mu r). */
function radialAt(mu: Expression, r: Expression): { value: Expression; slope: Expression }[] {
  const x = multiply(mu, r);
  const square = multiply(mu, mu);
  const scaled = [0, 1, 2, 3].map((order) => apply("bessel", order, x));
  // Mode n is n! (2 / mu)^n I_n(mu r), which tends to r^n.
  return [0, 1, 2].map((n) => ({
    value: multiply(power(r, n), scaled[n]),
    slope: add(
      n > 0 ? multiply(n, multiply(power(r, n - 1), scaled[n])) : 0,
      multiply(multiply(square, 1 / (2 * n + 2)), multiply(power(r, n + 1), scaled[n + 1])),
    ),
  }));
}

/** The coefficients of (1 - I_0(x)) / x^2 in x^2, and those of -I_1(x) / x. */
const SERIES = [[-1 / 4], [-1 / 2]];
for (let k = 2; k <= 11; k++)
  [SERIES[0][k - 1], SERIES[1][k - 1]] = [SERIES[0][k - 2] / (4 * k * k), SERIES[0][k - 2] / (2 * k)];

interface Cell {
  readonly diffusion: Expression;
  /** Half the width from side 3 to side 1, and from side 0 to side 2. */
  readonly radii: Expression[];
  /** At a radius and the cosine and sine of an angle from the first of those: the value, and its derivatives by r and by arc. */
  at(midpoints: Vector, hasSource: boolean, r: Expression, direction: Vector): Expression[];
}

/** Beyond the sides' midpoints the modes grow fast. They are cut off at this exponent. */
const MOST_GROWTH = 3;

function cellOf(offsets: readonly Vector[], diffusion: Expression, reaction: Expression, source: Expression): Cell {
  const radii = [offsets[1], offsets[3]].map((side) => multiply(0.5, length(side)));
  const mu = apply("sqrt", divide(reaction, diffusion));
  const load = divide(source, diffusion);
  const longest = apply("max", radii[0], radii[1]);
  const [a, b] = radii.map((radius) => radialAt(mu, radius));
  const isSmall = apply("less", multiply(mu, longest), 1);
  /** A solution with the source: -load (I_0 - 1) / mu^2 while that is small, and otherwise the constant. */
  const particular = (r: Expression): Expression[] => {
    const square = multiply(multiply(mu, r), multiply(mu, r));
    const [value, slope] = SERIES.map((factors) =>
      multiply(
        multiply(load, r),
        factors.reduceRight((sum: Expression, factor) => add(factor, multiply(square, sum)), 0),
      ),
    );
    return [select(isSmall, multiply(r, value), divide(source, reaction)), select(isSmall, slope, 0)];
  };
  return {
    diffusion,
    radii,
    at([south, east, north, west], hasSource, r, [cosine, sine]) {
      const modes = radialAt(mu, r);
      const growths = radii.map((radius) => apply("exp", apply("min", multiply(mu, subtract(r, radius)), MOST_GROWTH)));
      const evens = [
        [east, west],
        [north, south],
      ].map((pair, axis) =>
        multiply(growths[axis], subtract(dot([0.5, 0.5], pair), hasSource ? particular(radii[axis])[0] : 0)),
      );
      const determinant = dot([a[0].value, a[2].value], [b[2].value, b[0].value]);
      const [mean, saddle] = [
        [b[2].value, a[2].value],
        [b[0].value, negate(a[0].value)],
      ].map((row) => divide(dot(row, evens), determinant));
      const tilts = [subtract(east, west), subtract(north, south)].map((rise, axis) =>
        divide(multiply(growths[axis], rise), multiply(2, [a, b][axis][1].value)),
      );
      const shapes = [mean, dot(tilts, [cosine, sine]), multiply(saddle, dot([cosine, sine], [cosine, negate(sine)]))];
      const turning = [0, dot(tilts, [negate(sine), cosine]), multiply(-4, multiply(saddle, multiply(cosine, sine)))];
      const own = hasSource ? particular(r) : [0, 0];
      const values = modes.map(({ value }) => value);
      return [
        add(own[0], dot(shapes, values)),
        add(
          own[1],
          dot(
            shapes,
            modes.map(({ slope }) => slope),
          ),
        ),
        divide(dot(turning, values), r),
      ];
    },
  };
}

function frozen({ diffusion, reaction, source }: Material, centre: Vector): Expression[] {
  return [
    checked(diffusion.at(centre) as Expression, CONDUCTS, centre),
    checked(reaction.at(centre), ABSORBS, centre),
    source.at(centre),
  ];
}

/** Its basis, the rotated bilinear one, serves only to take means. */
const ELEMENT: Element = {
  size: 8,
  valueCount: 8,
  sideShares: [0.5],
  innerPoints: [],
  basisOn: () => (point) => {
    const x = affine(-1, [2, 0], point);
    const y = affine(-1, [0, 2], point);
    const terms = [x, y, combination([1, -1], [product(x, x), product(y, y)])];
    const sides = [
      [0, -0.5, -0.25],
      [0.5, 0, 0.25],
      [0, 0.5, -0.25],
      [-0.5, 0, 0.25],
    ].map((factors) => combination(factors, terms, 0.25));
    return [...sides.map(() => affine(0, [0, 0], point)), ...sides];
  },
};

const DIRECTIONS = [
  [0, -1],
  [1, 0],
  [0, 1],
  [-1, 0],
];

/** Its unknowns are the values at the middles of the sides. */
export function planeSpace(mesh: Mesh): Space {
  return { ...buildSpace(mesh, 2, () => ELEMENT), hasIdleVertices: true };
}

export function planeMethod({ mesh }: Model): Method {
  return {
    space: planeSpace(mesh),
    quadrature: 1,
    tableOf: (view) => ({
      flux: [],
      advection: [],
      mass: [],
      load: [],
      sides: DIRECTIONS.map((direction, side) => [
        { point: direction.map((along) => (1 + along) / 2), node: 4 + side, weights: [[4 + side, 1]] },
      ]),
      special(form, material) {
        const { offsets } = view;
        const skew = add(
          divide(apply("abs", dot(offsets[1], offsets[3])), dot(offsets[2], offsets[2])),
          divide(length(difference(difference(offsets[2], offsets[1]), offsets[3])), length(offsets[2])),
        );
        const [diffusion, reaction, source] = frozen(material, view.frameAt(view.centre).position);
        const isRectangle = apply("less", -1, view.require(negate(skew), -1e-8, "it is not a rectangle. Use fve()."));
        const cell = cellOf(offsets, multiply(isRectangle, diffusion), reaction, source);
        DIRECTIONS.forEach((direction, side) => {
          const weight = multiply(cell.diffusion, multiply(2, cell.radii[side % 2]));
          const slopeOf = (midpoints: Vector, hasSource: boolean): Expression =>
            cell.at(midpoints, hasSource, cell.radii[1 - (side % 2)], direction)[1];
          form.add(
            [[4 + side, 1]],
            view.unit(-1).map((_, node) => (node < 4 ? 0 : slopeOf(view.unit(node).slice(4), false))),
            weight,
          );
          form.addSource([[4 + side, 1]], negate(multiply(weight, slopeOf([0, 0, 0, 0], true))));
        });
        form.excludeConstants(reaction);
        return materialOf(2, {});
      },
    }),
  };
}

/** Gives each vertex the mean of the two sides that meet there, over its cells. */
export function fillVertices(space: Space, values: Float64Array): void {
  const { geometry, pointCount } = space.mesh;
  const counts = new Int32Array(pointCount);
  geometry.vertices.forEach((_, facet) => {
    for (const vertex of facetVertices(geometry, facet))
      values[vertex] += (values[space.nodes[8 * (facet >> 2) + 4 + (facet & 3)]] - values[vertex]) / ++counts[vertex];
  });
}

/** For a cell: the diffusion, the reaction and the source at its centre. */
export function planeCoefficients({ mesh: { geometry }, materials }: Model): CellCoefficients {
  return (cell) =>
    frozen(materials.of(cell), cellCentre(geometry, cell)).map((value) =>
      typeof value === "number" ? value : evaluateAt({ at: () => value }, new Float64Array(1), 1)[0],
    );
}

export function planeField(
  space: Space,
  values: Float64Array,
  parameters: Model["parameters"],
  coefficientsOf: CellCoefficients,
): ComputedField {
  const { geometry } = space.mesh;
  const known = new Map<number, { cell: Cell; axes: number[][]; midpoints: number[] }>();
  const prepare = (index: number): { cell: Cell; axes: number[][]; midpoints: number[] } => {
    const corners = cornersOf(geometry, index);
    const offsets = corners.map((corner) => difference(corner, corners[0]) as number[]);
    const [diffusion, reaction, source] = Array.from(coefficientsOf(index));
    const axes = [offsets[1], offsets[3]].map((side) => side.map((entry) => entry / Math.hypot(...side)));
    if (known.size > 4096) known.clear();
    const prepared = {
      cell: cellOf(offsets, diffusion, reaction, source),
      axes,
      midpoints: cellNodes(space, index)
        .slice(4)
        .map((node) => values[node]),
    };
    known.set(index, prepared);
    return prepared;
  };
  const evaluate: Evaluator = (index, reference) => {
    const { cell, axes, midpoints } = known.get(index) ?? prepare(index);
    const [x, y] = reference.map((share, axis) => (2 * share - 1 || 1e-100) * (cell.radii[axis] as number));
    const r = Math.hypot(x, y);
    const [value, radial, across] = cell.at(midpoints, true, r, [x / r, y / r]) as number[];
    const local = [(x * radial - y * across) / r, (y * radial + x * across) / r];
    return [value, ...[0, 1].map((axis) => local[0] * axes[0][axis] + local[1] * axes[1][axis])];
  };
  return new ComputedField(space, values, parameters, evaluate, coefficientsOf);
}
