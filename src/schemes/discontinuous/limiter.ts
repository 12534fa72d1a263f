// A slope limiter that scales each cell's function about its mean (Barth and Jespersen, "The design and application of
// upwind schemes on unstructured meshes"), so that it stays between the means around it. Beside a peak of the means, round
// which all cells bend the same way, the bound is relaxed by that bend: this spares smooth extrema, but not the edge of a
// plateau. All species take one factor.
import type { Doubles } from "../../../bindings/blocks.js";
import type { DofMap } from "../../assemble/dof-map.js";
import { type Effect, store } from "../../expression/effects.js";
import {
  add,
  apply,
  divide,
  dot,
  type Expression,
  gather,
  lookup,
  multiply,
  type Node,
  select,
  subtract,
} from "../../expression/graph.js";
import { compile } from "../../expression/program.js";
import { cellOfFacet } from "../../mesh/cells.js";
import { type Batch, cellBatches } from "../../space/batches.js";
import { meanOver } from "../../space/corners.js";
import type { Vector } from "../../space/space.js";

const extreme = (name: "min" | "max", values: readonly Expression[]): Expression =>
  values.reduce((a, b) => apply(name, a, b));

/** For each cell and species: the mean, the bounds, how far the neighbours' mean lies above its own, and what relaxes each bound. */
const MEAN = 0;
const LOW = 1;
const HIGH = 2;
const BEND = 3;
const BELOW = 4;
const ABOVE = 5;
const ENTRIES = 6;

/** `isAdmissible` is not 0 for a state that the equations take. A cell with another at any node becomes constant. */
export function limiterOf(
  dofs: DofMap,
  partners: Int32Array,
  isAdmissible?: (u: Vector) => Expression,
): (state: Doubles) => void {
  const { scope, state, components: species } = dofs;
  const [{ resident }] = species;
  const { degree, mesh } = resident.space;
  const { geometry, cellCount } = mesh;
  const neighbours = scope.ints(partners.map((partner, facet) => cellOfFacet(geometry, partner < 0 ? facet : partner)));
  const width = ENTRIES * species.length;
  const batches = cellBatches(resident);
  const table = scope.rawDoubles(width * cellCount);
  const read = (cell: Node, own: number, entry: number): Expression =>
    gather(table, cell, width, ENTRIES * own + entry);
  const around = ({ cell, view }: Batch): Node[] =>
    view.shape.sides.map((_, side) => lookup(neighbours, cell, geometry.stride, side));
  const unknowns = ({ nodes }: Batch): Node[][] => species.map((each) => nodes.map((node) => each.lookup(node)));

  const means = (batch: Batch): Effect[] =>
    unknowns(batch).map((list, own) =>
      store(
        table,
        batch.cell,
        meanOver(batch.view, degree + 1, (values) =>
          dot(
            values,
            list.map((unknown) => gather(state, unknown)),
          ),
        ),
        width,
        ENTRIES * own + MEAN,
      ),
    );
  const bounds = (batch: Batch): Effect[] =>
    species.flatMap((_, own) => {
      const [mean, ...others] = [batch.cell, ...around(batch)].map((cell) => read(cell, own, MEAN));
      const entries = [
        extreme("min", [mean, ...others]),
        extreme("max", [mean, ...others]),
        subtract(multiply(1 / others.length, add(...others)), mean),
      ];
      return entries.map((entry, index) => store(table, batch.cell, entry, width, ENTRIES * own + LOW + index));
    });
  const peaks = (batch: Batch): Effect[] =>
    species.flatMap((_, own) => {
      const cells = [batch.cell, ...around(batch)];
      return [
        [-1, LOW, BELOW],
        [1, HIGH, ABOVE],
      ].map(([sign, bound, entry]) => {
        const bend = apply(
          "max",
          extreme(
            "min",
            cells.map((cell) => multiply(-sign, read(cell, own, BEND))),
          ),
          0,
        );
        const gap = multiply(sign, subtract(read(batch.cell, own, bound), read(batch.cell, own, MEAN)));
        const relaxation = select(apply("lessOrEqual", gap, multiply(1e-6, bend)), multiply(cells.length / 2, bend), 0);
        return store(table, batch.cell, relaxation, width, ENTRIES * own + entry);
      });
    });
  const scaling = (batch: Batch): Effect[] => {
    const cells = [batch.cell, ...around(batch)];
    const lists = unknowns(batch);
    const middle = species.map((_, own) => read(batch.cell, own, MEAN));
    const departures = lists.map((list, own) => list.map((unknown) => subtract(gather(state, unknown), middle[own])));
    // The corners of a triangle or a tetrahedron lie beyond the centres of its neighbours.
    const givers = ["triangle", "tetrahedron"].includes(batch.view.shape.name) ? cells : cells.slice(0, 1);
    const factors = departures.flatMap((values, own) =>
      [
        [-1, LOW, BELOW],
        [1, HIGH, ABOVE],
      ].map(([sign, bound, relaxation]) => {
        const room = add(
          extreme(
            "max",
            givers.map((cell) => multiply(sign, subtract(read(cell, own, bound), middle[own]))),
          ),
          extreme(
            "max",
            cells.map((cell) => read(cell, own, relaxation)),
          ),
          multiply(1e-13, apply("abs", middle[own])),
        );
        const reach = extreme(
          "max",
          values.map((value) => multiply(sign, value)),
        );
        return select(apply("less", room, reach), divide(room, reach), 1);
      }),
    );
    const at = (factor: Expression, node: number): Expression[] =>
      departures.map((own, index) => add(middle[index], multiply(factor, own[node])));
    const bounded = extreme("min", factors);
    const factor = isAdmissible
      ? multiply(
          bounded,
          extreme(
            "min",
            batch.nodes.map((_, node) => isAdmissible(at(bounded, node))),
          ),
        )
      : bounded;
    return batch.nodes.flatMap((_, node) =>
      at(factor, node).map((value, own) => store(state, lists[own][node], value)),
    );
  };
  const passes = [means, bounds, peaks, scaling].flatMap((pass) =>
    batches.map((batch) => ({ program: compile(scope, pass(batch)), count: batch.count })),
  );
  return (vector) => {
    dofs.place(vector);
    for (const { program, count } of passes) program(count);
    vector.view.set(state.view.subarray(0, vector.length));
  };
}
