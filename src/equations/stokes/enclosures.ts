// The parts of a flow that have no open boundary. What flows in must flow out.
import { CovolumeError } from "../../errors/error.js";
import { formatNumber, formatPoint } from "../../errors/wording.js";
import { evaluateAt } from "../../expression/coefficient.js";
import { cellCentre, facetEnd, pointOf } from "../../mesh/cells.js";
import { connectedParts } from "../../mesh/parts.js";
import type { StokesModel } from "../../model/stokes.js";
import { gaussRule } from "../../quadrature/gauss.js";

/** Each facet is integrated over in this many pieces. */
const PIECES = 4;

/** A polygon may stand for a curve, and so miss this share of the flow through it. */
const MOST_IMBALANCE = 1e-3;

/** For each part: the net outflow that the data state, by two rules; the gross flow; and the flow along the boundary. */
function flowsOf({ mesh: { geometry }, constraints }: StokesModel, partOf: Int32Array, count: number): Float64Array[] {
  const sums = Array.from({ length: count }, () => new Float64Array(4));
  const samples = [5, 3].flatMap((degree, rule) =>
    Array.from({ length: PIECES }, (_, piece) =>
      gaussRule(degree).map(({ point, weight }) => ({
        share: (piece + point[0]) / PIECES,
        weight: weight / PIECES,
        rule,
      })),
    ).flat(),
  );
  for (const { facets, components } of constraints) {
    if (!components || components.every((component) => component?.isZero)) continue;
    const courses = Array.from(facets, (facet) => {
      const [from, to] = [geometry.vertices[facet], facetEnd(geometry, facet)].map((end) => pointOf(geometry, end));
      const bend = geometry.bends?.get(facet);
      return samples.map(({ share }) => ({
        point: bend?.(share) ?? from.map((start, axis) => start + share * (to[axis] - start)),
        tangent: from.map((start, axis) =>
          bend ? (bend(share + 1e-4)[axis] - bend(share - 1e-4)[axis]) / 2e-4 : to[axis] - start,
        ),
      }));
    }).flat();
    const points = Float64Array.from(courses.flatMap(({ point }) => point));
    const [u, v] = components.map((component) => evaluateAt(component ?? { at: () => 0 }, points, 2));
    courses.forEach(({ tangent: [dx, dy] }, index) => {
      const { weight, rule } = samples[index % samples.length];
      const own = sums[partOf[Math.floor(facets[Math.floor(index / samples.length)] / 3)]];
      const outflow = weight * (u[index] * dy - v[index] * dx);
      own[rule] += outflow;
      own[2] += Math.abs(outflow) / 2;
      own[3] += (weight * Math.abs(u[index] * dx + v[index] * dy)) / 2;
    });
  }
  return sums;
}

/** Refuses Dirichlet values that do not balance on an enclosed part. */
export function requireBalancedFlow(model: StokesModel): void {
  const { geometry } = model.mesh;
  const { partOf, count } = connectedParts(geometry);
  const open = new Set(
    model.loads.flatMap(({ facets }) => Array.from(facets, (facet) => partOf[Math.floor(facet / 3)])),
  );
  flowsOf(model, partOf, count).forEach(([net, rough, gross, along], part) => {
    if (open.has(part) || Math.abs(net) <= MOST_IMBALANCE * gross + 3 * Math.abs(net - rough) + 1e-8 * along) return;
    const where = count > 1 ? ` of the part that holds ${formatPoint(cellCentre(geometry, partOf.indexOf(part)))}` : "";
    throw new CovolumeError(
      "unbalanced",
      `boundary: the velocities do not balance: ${formatNumber(Math.abs(net))} more flows ${net > 0 ? "out" : "in"}${where} than ${net > 0 ? "in" : "out"}. Make them balance, or give an outlet { open: true }.`,
    );
  });
}
