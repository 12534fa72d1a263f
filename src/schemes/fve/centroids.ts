import { withScope } from "../../../bindings/blocks.js";
import { addTo } from "../../expression/effects.js";
import { run } from "../../expression/program.js";
import type { Table } from "../../form/table.js";
import { cellBatches, upload } from "../../space/batches.js";
import type { Space } from "../../space/space.js";
import type { CellView } from "../../space/view.js";
import { testIntegrals } from "../tables.js";

/** The centroid of each node's control volume. */
export function centroidsOf(space: Space, tableOf: (view: CellView) => Table): Float64Array {
  const { dimension } = space.mesh;
  return withScope((scope) => {
    const [measures, ...moments] = Array.from({ length: dimension + 1 }, () => scope.doubles(space.nodeCount));
    for (const { view, nodes, count } of cellBatches(upload(scope, space))) {
      const { load } = tableOf(view);
      const integrals = [
        testIntegrals(view, load),
        ...moments.map((_, axis) => testIntegrals(view, load, (point) => view.elementMapAt(point).position[axis])),
      ];
      run(
        [measures, ...moments].flatMap((sums, k) => nodes.map((node, test) => addTo(sums, node, integrals[k][test]))),
        count,
      );
    }
    const [sizes, ...sums] = [measures, ...moments].map(({ view }) => view);
    return space.points.map(
      (_, index) => sums[index % dimension][Math.floor(index / dimension)] / sizes[Math.floor(index / dimension)],
    );
  });
}
