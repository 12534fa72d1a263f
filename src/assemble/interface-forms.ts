// The equations of an interface. Their nodes are those of the minus cell, and then the partners of those on its side.
import { add, apply, divide, type Expression, length, multiply, negate, subtract } from "../expression/graph.js";
import type { Table } from "../form/table.js";
import { mapNormal } from "../mesh/mapping.js";
import type { Seam } from "../model/interfaces.js";
import type { Vector } from "../space/space.js";
import type { CellView } from "../space/view.js";
import { outwardOf } from "./forms.js";
import { LocalEquations, type State } from "./local.js";

/** A resistance that vanishes in places counts as this there. */
const LEAST_RESISTANCE = 1e-100;

/** `onSide` are the cell's nodes on the side. Without resistance, only the flux jump is left to add. */
export function interfaceForm(
  view: CellView,
  side: number,
  onSide: number[],
  table: Table,
  { resistance, jump, fluxJump }: Seam,
  state: State,
): LocalEquations {
  const form = new LocalEquations(state);
  const { size } = view.element;
  for (const { point, weights, node } of table.sides[side]) {
    const frame = view.chartAt(point);
    const [values, measure] = [
      node === undefined ? view.basis(point).map(({ value }) => value) : view.unit(node),
      length(mapNormal(frame, outwardOf(view, side))),
    ];
    const minus = [...values.map((value, own) => (onSide.includes(own) ? value : 0)), ...onSide.map(() => 0)];
    const plus = [...values.map(() => 0), ...onSide.map((own) => values[own])];
    const traces = [minus, plus].map((trial) => form.unknowns(trial)[0]);
    const behind = weights.filter(([test]) => onSide.includes(test));
    const ahead = behind.map(([test, weight]) => [size + onSide.indexOf(test), weight] as const);
    form.supply(ahead, multiply(measure, fluxJump.at(frame.position, traces)));
    form.hold(0, fluxJump.dependsOnU);
    if (resistance.isZero) continue;
    const conductance = divide(measure, apply("max", resistance.at(frame.position, traces), LEAST_RESISTANCE));
    const across = [...ahead, ...behind.map(([test, weight]) => [test, negate(weight)] as const)];
    form.add(
      across,
      plus.map((value, own) => subtract(value, minus[own])),
      conductance,
    );
    form.supply(across, multiply(conductance, jump.at(frame.position, traces)));
  }
  return form;
}

/** [u] = jump at one point, for two nodes: the minus one and the plus one. It has one test. */
export function lawForm({ jump }: Seam, position: Vector, state: State): LocalEquations {
  const form = new LocalEquations(state);
  const traces: Expression[] = [
    [1, 0],
    [0, 1],
  ].map((trial) => add(...form.unknowns(trial)));
  form.add([[0, 1]], [-1, 1], 1);
  form.supply([[0, 1]], jump.at(position, traces));
  return form;
}
