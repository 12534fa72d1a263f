// The Gauss-Lobatto Laplacian on a grid, as an operator along each axis.
import type { AxisOperator } from "../../linalg/kronecker.js";
import { facetNormal } from "../../mesh/cells.js";
import type { CellGrid } from "../../mesh/grid.js";
import type { Model } from "../../model/model.js";
import { lobattoPoints, lobattoRule } from "../../quadrature/gauss.js";
import { lagrangePolynomials } from "../../space/elements/lagrange.js";
import type { Space } from "../../space/space.js";
import { viewOf } from "../../space/view.js";

export interface Axis {
  /** On all its nodes. */
  readonly whole: AxisOperator;
  /** On those from `first` up to `end`, which leaves out an end whose whole side has values. */
  readonly free: AxisOperator;
  readonly first: number;
  readonly end: number;
}

function operatorOn(lines: Float64Array, degree: number): AxisOperator {
  const rule = lobattoRule(degree);
  const count = degree * (lines.length - 1) + 1;
  const slopes = rule.map(({ point }) =>
    lagrangePolynomials(lobattoPoints(degree), point, 0).map(({ slope }) => slope[0] as number),
  );
  const stiffness = Array.from({ length: count }, () => new Float64Array(count));
  const mass = new Float64Array(count);
  for (let cell = 0; cell + 1 < lines.length; cell++) {
    const first = degree * cell;
    const width = lines[cell + 1] - lines[cell];
    rule.forEach(({ weight }, point) => {
      mass[first + point] += weight * width;
      slopes[point].forEach((a, i) =>
        slopes[point].forEach((b, j) => (stiffness[first + i][first + j] += (a * b * weight) / width)),
      );
    });
  }
  return { stiffness, mass };
}

/** `isExact` says whether each side has values everywhere or nowhere. Undefined if diagonalising would not pay. */
export function axesOf(
  { mesh, boundary }: Model,
  { counts, lattice, cells }: CellGrid,
  degree: number,
): { axes: Axis[]; isExact: boolean } | undefined {
  if (mesh.dimension === 1 || boundary.periodic.length > 0 || Math.max(...counts) ** 2 > 8 * cells.length)
    return undefined;
  const { stride } = mesh.geometry;
  const bySide = new Map<number, { facet: number; count: number }>();
  for (const { facets } of boundary.dirichlet)
    for (const facet of facets)
      (
        bySide.get(facet % stride) ??
        (bySide.set(facet % stride, { facet, count: 0 }).get(facet % stride) as { count: number })
      ).count++;
  const isFixed = counts.map(() => [false, false]);
  for (const { facet, count } of bySide.values()) {
    const normal = facetNormal(mesh.geometry, facet);
    const axis = normal.findIndex((entry) => Math.abs(entry) === Math.max(...normal.map(Math.abs)));
    isFixed[axis][Number(normal[axis] > 0)] = count * counts[axis] === cells.length;
  }
  const known = new Map<string, Axis>();
  const axes = lattice.lines.map((lines, axis) => {
    const key = [...lines, ...isFixed[axis]].join();
    if (known.has(key)) return known.get(key) as Axis;
    const whole = operatorOn(lines, degree);
    const first = Number(isFixed[axis][0]);
    const end = whole.mass.length - Number(isFixed[axis][1]);
    const free = {
      stiffness: whole.stiffness.slice(first, end).map((row) => row.subarray(first, end)),
      mass: whole.mass.subarray(first, end),
    };
    return known.set(key, { whole, free, first, end }).get(key) as Axis;
  });
  return axes.some(({ first, end }) => end <= first)
    ? undefined
    : { axes, isExact: isFixed.flat().filter(Boolean).length === bySide.size };
}

/** The node at each crossing of the Lobatto points, with x running fastest. */
export function nodeGrid(space: Space, { counts: [nx, ny, nz = 1], cells }: CellGrid): Int32Array {
  const { degree, nodes, stride } = space;
  const width = degree * nx + 1;
  const depth = degree * ny + 1;
  const nodeAt = new Int32Array(space.nodeCount);
  const steps = Int32Array.from(viewOf(space, 0).nodePoints, (point) => {
    const [i, j, k = 0] = point.map((share) =>
      lobattoPoints(degree).findIndex((own) => Math.abs(own - (share as number)) < 1e-9),
    );
    return i + width * (j + depth * k);
  });
  for (let k = 0, place = 0; k < nz; k++) {
    for (let j = 0; j < ny; j++) {
      for (let i = 0; i < nx; i++) {
        const first = degree * (i + width * (j + depth * k));
        for (let node = 0, entry = stride * cells[place++]; node < stride; node++)
          nodeAt[first + steps[node]] = nodes[entry + node];
      }
    }
  }
  return nodeAt;
}

/** Visits each line of free nodes along x, with where it starts among all crossings and among the solver's values. */
export function forEachLine(
  axes: readonly Axis[],
  strides: readonly number[],
  visit: (start: number, place: number, j: number, k: number) => void,
): void {
  const [x, y, z = { first: 0, end: 1 }] = axes;
  for (let k = z.first; k < z.end; k++)
    for (let j = y.first; j < y.end; j++)
      visit(
        x.first + x.whole.mass.length * (j + y.whole.mass.length * k),
        strides[1] * (j - y.first) + (strides[2] ?? 0) * (k - z.first),
        j,
        k,
      );
}
