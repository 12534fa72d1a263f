// Exchanges between species of different schemes. What one loses, another gains only if both integrate it by one rule. So
// one species leads. On each cell and facet the others keep their own tests, and share out among them what their rule
// lacks of the leader's total. That difference is an error of quadrature, and costs no order.
import { add, dot, type Expression, multiply } from "../../expression/graph.js";
import { type Table, type VolumePoint, weightsOf } from "../../form/table.js";
import type { Material } from "../../model/materials.js";
import type { Model } from "../../model/model.js";
import type { Method, SchemeTable } from "../../model/scheme.js";
import { sideNodes } from "../../space/space.js";
import { CellView, viewOf } from "../../space/view.js";

/** One whose volume terms are lumped, since it may rely on that to stay positive; otherwise one of the highest degree. */
export function leaderOf(models: readonly Model[], methods: readonly Method[]): number {
  const lumped = methods.findIndex(
    (method, own) =>
      method.tableOf(viewOf(method.space, 0), method.quadrature, models[own].materials.of(0)).mass.at(0)?.node !==
      undefined,
  );
  const highest = Math.max(...methods.map(({ quadrature }) => quadrature));
  return lumped >= 0 ? lumped : methods.findIndex(({ quadrature }) => quadrature === highest);
}

function totalOf({ weights }: VolumePoint, { element }: CellView): Expression {
  return add(...weights.flatMap(([test, weight]) => (test < element.valueCount ? [weight] : [])));
}

/** Where a rule on a side takes the value of a node, other species must be read at that node too. */
function atNodes(table: SchemeTable, { nodePoints }: CellView): SchemeTable {
  const moved = (entry: VolumePoint): VolumePoint =>
    entry.node === undefined ? entry : { ...entry, point: nodePoints[entry.node] };
  return { ...table, sides: table.sides.map((side) => side.map(moved)) };
}

/** The same tests with the leader's totals. */
function following(table: Table, view: CellView, leader: Method, material: Material): Pick<Table, "mass" | "sides"> {
  const { shape, corners, bulges } = view;
  const led = new CellView(shape, leader.space.elementOf(shape), corners, view.dataOf, bulges);
  const common = atNodes(leader.tableOf(led, leader.quadrature, material), led);
  const corrected = (
    own: readonly VolumePoint[],
    other: readonly VolumePoint[],
    nodes: readonly number[],
  ): VolumePoint[] => {
    const shares = view.unit(-1).map((_, test) => Number(nodes.includes(test)) / nodes.length);
    const less = own.map((entry) => {
      const weights = new Map(entry.weights);
      const total = totalOf(entry, view);
      return {
        ...entry,
        weights: weightsOf(shares.map((share, test) => dot([1, -share], [weights.get(test) ?? 0, total]))),
      };
    });
    const more = other.map((entry) => {
      const total = totalOf(entry, led);
      return {
        point: entry.point,
        measure: entry.measure,
        weights: weightsOf(shares.map((share) => multiply(share, total))),
      };
    });
    return [...less, ...more];
  };
  return {
    mass: corrected(table.mass, common.mass, [...Array(view.element.valueCount).keys()]),
    sides: table.sides.map((own, side) => corrected(own, common.sides[side], sideNodes(shape, view.element, side))),
  };
}

/** The table of a species whose system has several schemes. A source that uses any species goes by the rule of the reaction. */
export function exchangeTable(
  table: SchemeTable,
  view: CellView,
  material: Material,
  leader: Method | undefined,
): SchemeTable {
  const { mass, sides } = leader ? following(table, view, leader, material) : atNodes(table, view);
  return {
    ...table,
    mass,
    sides,
    storage: table.storage ?? table.mass,
    load: material.source.dependsOnU ? mass : table.load,
  };
}
