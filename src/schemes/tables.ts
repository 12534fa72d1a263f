// The two ways to make a table: test with the trial functions, or balance over control volumes.
import { add, divide, dot, type Expression, multiply } from "../expression/graph.js";
import type { FluxPoint, Table, TablePoint, VolumePoint } from "../form/table.js";
import { solveDense } from "../linalg/dense.js";
import { column, cross, mapCell, normalOf } from "../mesh/mapping.js";
import { shapeWith } from "../mesh/shapes.js";
import { gaussRule, type Rule } from "../quadrature/gauss.js";
import { threePointRule } from "../quadrature/triangle.js";
import type { DualCell } from "../space/dual.js";
import type { SolidDual } from "../space/solid-dual.js";
import type { Basis, Vector } from "../space/space.js";
import { between, type CellView, meanOfPoints } from "../space/view.js";
import type { MassOption } from "./options.js";

type Points = readonly { readonly point: Vector; readonly weight: Expression }[];

/** A rule on the interval, triangle, quadrilateral or solid with the given corners, exact to the given degree. */
export function ruleOn(corners: readonly Vector[], degree: number): Points {
  const shape = shapeWith(corners[0].length, corners.length);
  const frameAt = mapCell(shape, corners);
  const isParallelogram = ([a, b, c, d]: readonly number[]): boolean =>
    d === undefined ||
    corners[a].every((value, axis) => add(value, corners[c][axis]) === add(corners[b][axis], corners[d][axis]));
  const isParallel = (shape.dimension === 3 ? shape.sides : [[...corners.keys()]]).every(isParallelogram);
  // Unless it is a parallelogram, the map of a quadrilateral adds a degree, and that of a solid two.
  const rule = shape.rule(isParallel ? degree : degree + shape.dimension - 1).map(({ point, weight }) => {
    const { position, determinant } = frameAt(point);
    return { point: position, weight: multiply(weight, determinant) };
  });
  const isNumeric = corners.flat().every((value) => typeof value === "number");
  return isNumeric && !isParallel && degree === 2 && shape.dimension === 2
    ? threePointRule(rule as Rule, corners[0] as number[])
    : rule;
}

/** A rule on a point or a segment, by shares of the way. Its weights add up to those of `line`. */
export function ruleAlong([start, end]: readonly Vector[], line: Rule): { point: Vector; weight: number }[] {
  return end
    ? line.map(({ point: [share], weight }) => ({ point: between(start, end, share), weight }))
    : [{ point: start, weight: 1 }];
}

/** A rule on a flat polygon in space, whose weights add up to the share of `whole` that it is. */
export function ruleAcross(
  corners: readonly Vector[],
  degree: number,
  whole = corners,
): { point: Vector; weight: number }[] {
  const normal = normalOf(whole) as number[];
  const dropped = normal.findIndex((component) => Math.abs(component) === Math.max(...normal.map(Math.abs)));
  const shape = shapeWith(2, corners.length);
  const flat = mapCell(
    shape,
    corners.map((corner) => corner.filter((_, axis) => axis !== dropped)),
  );
  const rule = shape.rule(degree + corners.length - 3).map(({ point, weight }) => ({
    point: corners[0].map((_, axis) => dot(shape.values(point), column(corners, axis))),
    weight: weight * Math.abs((flat(point).determinant as number) / normal[dropped]),
  }));
  if (degree > 1) return rule;
  const total = rule.reduce((sum, { weight }) => sum + weight, 0);
  const centroid = corners[0].map((_, axis) =>
    dot(
      rule.map(({ weight }) => weight / total),
      rule.map(({ point }) => point[axis]),
    ),
  );
  return [{ point: centroid, weight: total }];
}

function sideCorners({ shape, referenceCorners }: CellView, side: number): Vector[] {
  return shape.sides[side].map((corner) => referenceCorners[corner]);
}

/** Its weights add up to 1. */
export function sideRule(view: CellView, side: number, degree: number): { point: Vector; weight: number }[] {
  const corners = sideCorners(view, side);
  return corners.length > 2 ? ruleAcross(corners, degree) : ruleAlong(corners, gaussRule(degree));
}

export function galerkinTable(view: CellView, quadrature: number): Table {
  const rule = view.element.isPhysical ? ruleOn(view.referenceCorners, quadrature) : view.shape.rule(quadrature);
  return testedTable(
    view.basis,
    rule,
    view.shape.sides.map((_, side) => sideRule(view, side, quadrature)),
  );
}

/** Tests with the given functions, by a rule on the cell and one on each side. */
export function testedTable(basis: Basis, rule: Points, sideRules: Points[]): Table {
  const tested = (points: Points): TablePoint[] =>
    points.map(({ point, weight }) => ({
      point,
      weights: basis(point).map(({ value }, test) => [test, multiply(weight, value)]),
    }));
  const flux = rule.flatMap(({ point, weight }): FluxPoint[] => {
    const jets = basis(point);
    return point.map((_, axis) => ({
      point,
      direction: point.map((_entry, along) => Number(along === axis)),
      weights: jets.map(({ slope }, test) => [test, multiply(weight, slope[axis])]),
    }));
  });
  const volume = tested(rule);
  return {
    flux,
    advection: volume,
    mass: volume,
    load: volume,
    sides: sideRules.map(tested),
  };
}

/**
 * A rule on a face between the control volumes of a solid, with the direction that `FluxPoint` asks for. A pyramid's map is
 * rational, so no rule would close its volumes; there the face is the flat triangle between the images of its corners.
 */
export function faceRuleIn(
  view: CellView,
  corners: readonly Vector[],
  degree: number,
): { point: Vector; weight: number; direction: Vector }[] {
  const rule = ruleAcross(corners, degree);
  const direction = normalOf(corners);
  if (view.shape.name !== "pyramid") return rule.map((entry) => ({ ...entry, direction }));
  const offsetAt = mapCell(view.shape, view.offsets);
  const normal = normalOf(corners.map((corner) => offsetAt(corner).position));
  return rule.map((entry) => {
    // J^T normal / det(J), where column k of J is the product of the other rows of adj(J), over det(J).
    const { adjugate, determinant } = view.elementMapAt(entry.point);
    const along = (axis: number): Expression => dot(normal, cross(adjugate[(axis + 1) % 3], adjugate[(axis + 2) % 3]));
    return { ...entry, direction: [0, 1, 2].map((axis) => divide(along(axis), multiply(determinant, determinant))) };
  });
}

function solidSides(view: CellView, { patches }: SolidDual, quadrature: number): Table["sides"] {
  return patches.map((pieces, side) =>
    pieces.flatMap(({ node, corners }) =>
      ruleAcross(corners, quadrature, sideCorners(view, side)).map(({ point, weight }): TablePoint => ({
        point,
        weights: [[node, weight]],
      })),
    ),
  );
}

/** `faceRule` is on [0, 1], from the first corner of each face to its second. */
export function controlVolumeTable(
  view: CellView,
  dual: DualCell | SolidDual,
  quadrature: number,
  faceRule = gaussRule(quadrature),
): Table {
  const share = "cover" in dual ? 1 / (dual.cover ?? 1) : 1;
  const flux = dual.faces.flatMap(({ from, to, corners }) => {
    const normal = normalOf(corners);
    const rule =
      corners.length > 2
        ? faceRuleIn(view, corners, quadrature - 1)
        : ruleAlong(corners, faceRule).map((entry) => ({ ...entry, direction: normal }));
    return rule.map(({ point, weight, direction }): FluxPoint => {
      return {
        point,
        direction,
        weights: [[from, -share * weight], ...(to === undefined ? [] : [[to, share * weight] as const])],
      };
    });
  });
  const volume = dual.volumes.flatMap(({ node, corners }) =>
    ruleOn(corners, quadrature).map(({ point, weight }): VolumePoint => ({
      point,
      weights: [[node, multiply(share, weight)]],
    })),
  );
  const table = { flux, advection: volume, mass: volume, load: volume };
  if ("patches" in dual) return { ...table, sides: solidSides(view, dual, quadrature) };
  const sides = dual.sides.map((stretches, side) =>
    stretches.flatMap(({ node, from, to }) => {
      const line = gaussRule(quadrature).map(({ point: [along], weight }) => ({
        point: [from + along * (to - from)],
        weight: weight * (to - from),
      }));
      return ruleAlong(sideCorners(view, side), line).map(({ point, weight }): TablePoint => ({
        point,
        weights: [[node, share * weight]],
      }));
    }),
  );
  return { ...table, sides };
}

/** For each test, the integral of `factor` by a rule. */
export function testIntegrals(
  view: CellView,
  volume: readonly VolumePoint[],
  factor: (point: Vector) => Expression = () => 1,
): Expression[] {
  const terms = Array.from({ length: view.element.size }, (): [Expression[], Expression[]] => [[], []]);
  for (const { point, weights } of volume) {
    const quantity = multiply(view.elementMapAt(point).determinant, factor(point));
    for (const [test, weight] of weights) {
      terms[test][0].push(weight);
      terms[test][1].push(quantity);
    }
  }
  return terms.map(([weights, quantities]) => dot(weights, quantities));
}

/**
 * Replaces each control volume by its projection on the trial functions, so that all share the few points of one rule
 * on the reference cell. Each volume still integrates those functions exactly, and their sum is that rule.
 */
export function projected(view: CellView, volume: readonly VolumePoint[], degree: number): VolumePoint[] {
  const valuesAt = (point: Vector): number[] => view.basis(point).map(({ value }) => value as number);
  const rule = view.shape.rule(2 * degree);
  const values = rule.map(({ point }) => valuesAt(point));
  const weights = rule.map(({ weight }) => weight);
  const gram = values[0].map((_, i) =>
    values[0].map(
      (_value, j) =>
        dot(
          weights,
          values.map((row) => row[i] * row[j]),
        ) as number,
    ),
  );
  const moments = gram.map((row) => row.map(() => 0));
  for (const entry of volume) {
    const basis = valuesAt(entry.point);
    for (const [test, weight] of entry.weights)
      basis.forEach((value, j) => (moments[test][j] += (weight as number) * value));
  }
  const tests = solveDense(gram, moments).map((factors) => Array.from(factors));
  return rule.map(({ point, weight }, index) => ({
    point,
    weights: tests.map((factors, test) => [test, multiply(weight, dot(factors, values[index]))]),
  }));
}

/** Rules that replace an accurate one, and take their integrand at few points. */
export const SIMPLIFIED: Record<
  "lumped" | "interpolated" | "centre",
  (view: CellView, volume: readonly VolumePoint[]) => VolumePoint[]
> = {
  /** Each test takes it at its own node. */
  lumped(view, volume) {
    const measures = testIntegrals(view, volume);
    return view.nodePoints.map((point, node) => ({ point, node, measure: measures[node], weights: [[node, 1]] }));
  },
  /** The tests take its interpolant. */
  interpolated(view, volume) {
    const values = new Map(volume.map(({ point }) => [point, view.basis(point)]));
    return view.nodePoints.map((point, node) => {
      const integrals = testIntegrals(view, volume, (place) => values.get(place)?.[node].value ?? 0);
      return { point, node, measure: 1, weights: integrals.map((integral, test) => [test, integral]) };
    });
  },
  /** All take it at the mean of the vertices. */
  centre(view, volume) {
    return [
      {
        point: meanOfPoints(view.referenceCorners),
        measure: 1,
        weights: testIntegrals(view, volume).map((integral, test) => [test, integral]),
      },
    ];
  },
};

export function withMass(view: CellView, table: Table, mass: NonNullable<MassOption["mass"]>): Table {
  if (mass === "lumped-storage") return { ...table, storage: SIMPLIFIED.lumped(view, table.advection) };
  return mass === "consistent" ? table : { ...table, mass: SIMPLIFIED[mass](view, table.advection) };
}

/** What leaves through the boundary has the value of its own control volume. */
export function withNodalSides(table: Table): Table {
  return { ...table, sides: table.sides.map((side) => side.map((entry) => ({ ...entry, node: entry.weights[0][0] }))) };
}
