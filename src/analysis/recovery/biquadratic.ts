// Xiong and Chen, "A rectangular finite volume element method for a semilinear elliptic equation": the gradient of the
// biquadratic that interpolates the nine values of each block of two by two rectangles.
import { CovolumeError } from "../../errors/error.js";
import { cellCentre } from "../../mesh/cells.js";
import type { Location } from "../../mesh/inversion.js";
import { lagrangePolynomials } from "../../space/elements/lagrange.js";
import type { NodalField } from "../../space/field.js";

export function biquadraticRecovery({
  mesh,
  space,
  values,
}: NodalField): (location: Location, point: readonly number[]) => number[] {
  const { points } = mesh.geometry;
  const lines = [0, 1].map((axis) =>
    [...new Set(points.filter((_, index) => index % 2 === axis))].sort((a, b) => a - b),
  );
  const [nx, ny] = lines.map(({ length }) => length - 1);
  if (
    mesh.dimension !== 2 ||
    space.degree > 1 ||
    nx * ny !== mesh.cellCount ||
    (nx + 1) * (ny + 1) !== mesh.pointCount ||
    nx % 2 ||
    ny % 2
  ) {
    const message =
      'recoverGradient: "biquadratic" needs degree 1 on a grid of rectangles, with an even number along each axis. Use "patch".';
    throw new CovolumeError("unsupported", message);
  }
  const [columnOf, rowOf] = lines.map((line) => new Map(line.map((value, index) => [value, index])));
  const grid = new Float64Array(mesh.pointCount);
  values.forEach(
    (value, point) =>
      (grid[(rowOf.get(points[2 * point + 1]) as number) * (nx + 1) + (columnOf.get(points[2 * point]) as number)] =
        value),
  );
  return ({ cell }, point) => {
    const [left, bottom] = cellCentre(mesh.geometry, cell).map(
      (value, axis) => (lines[axis].findIndex((line) => line > value) - 1) & ~1,
    );
    const [alongX, alongY] = [left, bottom].map((first, axis) =>
      lagrangePolynomials(lines[axis].slice(first, first + 3), point, axis),
    );
    const gradient = [0, 0];
    alongY.forEach((y, j) =>
      alongX.forEach((x, i) => {
        const value = grid[(bottom + j) * (nx + 1) + left + i];
        gradient[0] += value * (x.slope[0] as number) * (y.value as number);
        gradient[1] += value * (x.value as number) * (y.slope[1] as number);
      }),
    );
    return gradient;
  };
}
