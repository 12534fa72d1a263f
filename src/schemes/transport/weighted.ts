// Sun's weighted balance method (Li, Chen and Wu, "Generalized Difference Methods for Differential Equations", section
// 8.3.3): the function is linear on the three parts of a triangle around its barycentre, whose value leans upstream.
import { add, divide, dot, multiply, select } from "../../expression/graph.js";
import { affine, combination } from "../../expression/jet.js";
import type { Table } from "../../form/table.js";
import { difference } from "../../mesh/mapping.js";
import { applyTensor } from "../../model/flux.js";
import type { Material } from "../../model/materials.js";
import { medianDual } from "../../space/dual.js";
import type { CellView } from "../../space/view.js";
import { controlVolumeTable } from "../tables.js";

export function weightedTable(
  view: CellView,
  quadrature: number,
  { diffusion, velocity, advection }: Material,
  weight: number,
): Table {
  const dual = medianDual(view.shape.vertices);
  // Each half of a volume lies in one part.
  const volumes = dual.volumes.flatMap(({ node, corners: [vertex, ahead, centre, behind] }) => [
    { node, corners: [vertex, ahead, centre] },
    { node, corners: [vertex, centre, behind] },
  ]);
  const { position } = view.frameAt(view.centre);
  const flow = velocity.map((speed, axis) => add(speed.at(position), advection[axis].at(position)));
  const spread = dot(flow, applyTensor(diffusion.at(position), flow));
  const inverse = select(
    dot(flow, flow),
    divide(
      dot(flow, flow),
      view.require(
        select(dot(flow, flow), spread, 1),
        Number.MIN_VALUE,
        "the weighted scheme needs diffusion along the flow.",
      ),
    ),
    0,
  );
  const leanings = view.corners.map((corner) =>
    multiply(multiply(9 * weight, inverse), dot(flow, difference(position, corner))),
  );
  return {
    ...controlVolumeTable(view, { ...dual, volumes }, quadrature),
    basis(point) {
      const coordinates = [affine(1, [-1, -1], point), affine(0, [1, 0], point), affine(0, [0, 1], point)];
      const least = coordinates.reduce((a, b) => ((b.value as number) < (a.value as number) ? b : a));
      return coordinates.map((own, node) => combination([1, leanings[node]], [own, least]));
    },
  };
}
