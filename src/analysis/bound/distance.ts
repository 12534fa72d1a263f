// The distance in energy between a solution and one on the same mesh cut into triangles.
import { withScope } from "../../../bindings/blocks.js";
import { evaluateAt } from "../../expression/coefficient.js";
import { add, apply, divide, dot, type Expression, gather, multiply, subtract } from "../../expression/graph.js";
import { cellOfFacet, facetMeasure } from "../../mesh/cells.js";
import { locateInCell } from "../../mesh/inversion.js";
import { difference } from "../../mesh/mapping.js";
import type { SteadySolution } from "../../model/solution.js";
import { gaussRule } from "../../quadrature/gauss.js";
import { batchOf, cellBatches, upload } from "../../space/batches.js";
import type { Vector } from "../../space/space.js";
import { type CellView, viewOf } from "../../space/view.js";
import { onSide } from "./moments.js";
import { overParts } from "./parts.js";
import { stateAt } from "./state.js";

/** Enough for the bilinear map of any convex quadrilateral, from its centre. */
const NEWTON_STEPS = 7;

function inverted(view: CellView, position: Vector): Vector {
  let point = view.centre;
  for (let step = view.shape.name === "triangle" && !view.bulges ? 1 : NEWTON_STEPS; step > 0; step--) {
    const { position: reached, adjugate, determinant } = view.frameAt(point);
    point = point.map((share, axis) =>
      add(share, divide(dot(adjugate[axis], difference(position, reached)), determinant)),
    );
  }
  return point;
}

/** The squares on each of the triangles, by two rules. `parents` has the cell that each triangle is a part of. */
export function squaredDistances(
  own: SteadySolution,
  other: SteadySolution,
  parents: Int32Array,
  level: number,
): Float64Array[] {
  const squares = withScope((scope) => {
    const [coarse, fine] = [own, other].map(({ space, values }) => ({
      resident: upload(scope, space),
      values: scope.doubles(values),
    }));
    const kinds = cellBatches(coarse.resident);
    const kindOf = new Uint8Array(own.mesh.cellCount);
    kinds.forEach(({ cells }, kind) => cells?.forEach((cell) => (kindOf[cell] = kind)));
    const all = parents.map((_, cell) => cell);
    const groups = kinds.flatMap((_, kind) =>
      other.model.materials.split(all.filter((cell) => kindOf[parents[cell]] === kind)),
    );
    return overParts(fine.resident, groups, level, ["sum", "sum"], (part) => {
      const cells = (part.cells as Int32Array).map((cell) => parents[cell]);
      const { shape, bulges } = kinds[kindOf[cells[0]]].view;
      const { view, nodes } = batchOf(coarse.resident, shape, cells, bulges !== undefined);
      const nodal = nodes.map((node) => gather(coarse.values, node));
      const densityAt = (point: Vector): Expression => {
        const { frame, value, gradient, reaction, energy } = stateAt(part, fine.values, point);
        const { values, gradientOf } = view.sample(inverted(view, frame.position));
        const gap = subtract(dot(values, nodal), value);
        const slope = difference(gradientOf(nodal), gradient);
        return multiply(
          frame.determinant,
          add(energy(slope, slope), multiply(apply("max", reaction, 0), multiply(gap, gap))),
        );
      };
      return part.rules.map((rule) =>
        dot(
          rule.map(({ weight }) => weight),
          rule.map(({ point }) => densityAt(point)),
        ),
      );
    });
  });
  const { geometry } = other.mesh;
  const line = gaussRule(2 * own.degree + 7);
  for (const {
    facets,
    law: { transfer },
  } of other.model.boundary.natural) {
    if (!transfer) continue;
    const samples = Array.from(facets).flatMap((facet) =>
      line.map(({ point: [share], weight }) => {
        const cell = cellOfFacet(geometry, facet);
        const reference = onSide(facet % 3, share) as number[];
        const position = viewOf(other.space, cell).frameAt(reference).position as number[];
        const value = other.valueIn({ cell, reference });
        const gap = value - own.valueIn(locateInCell(own.mesh.geometry, parents[cell], position, own.space.isCurved));
        return { cell, row: [...position, value], square: weight * facetMeasure(geometry, facet) * gap * gap };
      }),
    );
    const rates = evaluateAt(
      { at: ([x, y, u]) => transfer.at([x, y], u) },
      Float64Array.from(samples.flatMap(({ row }) => row)),
      3,
    );
    samples.forEach(({ cell, square }, index) => squares.forEach((list) => (list[cell] += rates[index] * square)));
  }
  return squares;
}
