// The interface conditions [u] = jump - resistance J and [J] = fluxJump, as constraints and terms.
import type { Discrete } from "../../assemble/discrete.js";
import type { Item, Items, Term } from "../../assemble/items.js";
import { formula } from "../../expression/formula.js";
import { add, type Expression, length, multiply, negate, subtract } from "../../expression/graph.js";
import type { JumpCondition, Unknown } from "../../form/unknown.js";
import { cellOfFacet } from "../../mesh/cells.js";
import { mapNormal } from "../../mesh/mapping.js";
import type { InterfaceCondition } from "../../model/interfaces.js";
import type { FittedSpecies } from "../../model/scheme.js";
import type { FacetBatch } from "../../space/batches.js";
import { partnerNodes, sideNodes } from "../../space/space.js";

/** A resistance that vanishes in places counts as this there. */
const LEAST_RESISTANCE = 1e-100;

export function jumpConditionOf({ minus, plus, resistance, jump }: InterfaceCondition): JumpCondition {
  if (!resistance.isZero) return { minus, plus, jump: "free" };
  return { minus, plus, jump: jump.isZero ? "none" : jump.dependsOnU ? "implicit" : jump };
}

/** The item's nodes are those of the minus cell, and then the partners of those on its side. */
function addInterface(
  item: Item<FacetBatch>,
  { model, method }: FittedSpecies,
  unknown: Unknown,
  condition: InterfaceCondition,
): void {
  const { form, view, side, facets } = item;
  const { resistance, jump, fluxJump } = condition;
  const onSide = sideNodes(view.shape, view.element, side).slice(method.space.hasIdleVertices ? 2 : 0);
  const material = model.materials.of(cellOfFacet(model.mesh.geometry, facets[0]));
  for (const { point, weights, node } of method.tableOf(view, method.quadrature, material).sides[side]) {
    const frame = view.elementMapAt(point);
    const measure = length(mapNormal(frame, view.outward(side)));
    const values = node === undefined ? view.basis(point).map(({ value }) => value) : view.unit(node);
    const minus = [...values.map((value, own) => (onSide.includes(own) ? value : 0)), ...onSide.map(() => 0)];
    const plus = [...values.map(() => 0), ...onSide.map((own) => values[own])];
    const traces = [minus, plus].map((trial) => form.lagged(form.sample(unknown, trial)[0]));
    const minusTests = weights.filter(([test]) => onSide.includes(test));
    const plusTests = minusTests.map(([test, weight]) => [view.element.size + onSide.indexOf(test), weight] as const);
    form.add(unknown, plusTests, [negate(multiply(measure, fluxJump.at(frame.position, traces)))], "reaction");
    if (resistance.isZero) continue;
    // One sample, so that a jump which is a degree of freedom keeps its digits.
    const [gap] = form.sample(
      unknown,
      plus.map((value, own) => subtract(value, minus[own])),
      false,
    );
    const [given, R] = [jump, resistance].map((law) => law.at(frame.position, traces));
    const flux = formula`${measure} / max(${R}, ${LEAST_RESISTANCE}) * (${given} - ${gap})`;
    form.add(unknown, [...minusTests, ...plusTests.map(([test, weight]) => [test, negate(weight)] as const)], [flux]);
  }
}

function fluxTerms(items: Items, species: FittedSpecies, unknown: Unknown, condition: InterfaceCondition): Term[] {
  if (condition.resistance.isZero && condition.fluxJump.isZero) return [];
  const partners = new Map(Array.from(condition.minus, (facet, index) => [facet, condition.plus[index]]));
  const partnerOf = (facet: number): number => partners.get(facet) as number;
  const build = (item: Item<FacetBatch>): Pick<Term, "outflows"> => {
    addInterface(item, species, unknown, condition);
    const { form, facets, view } = item;
    const total = (first: number, end?: number): Expression[] => [
      add(...form.vector(form.dofsOf(unknown)[0]).slice(first, end)),
    ];
    return {
      outflows: () => [
        { facets, outflow: total(0, view.element.size) },
        { facets: facets.map(partnerOf), outflow: total(view.element.size) },
      ],
    };
  };
  return items.onFacets(unknown, condition.minus, build, ({ space }, facet) =>
    partnerNodes(space, facet, partnerOf(facet)),
  );
}

/** Without resistance, [u] - jump(uMinus, uPlus) = 0 at each node. */
function jumpTerms(items: Items, unknown: Unknown, { jump }: InterfaceCondition, index: number): Term[] {
  if (unknown.interfaces?.[index].jump !== "implicit") return [];
  return items.onJumps(unknown, index, (form, position) => {
    const traces = form.nodalValues(unknown)[0].map((value) => form.lagged(value));
    form.add(unknown, [[0, 1]], [subtract(form.sample(unknown, [-1, 1], false)[0], jump.at(position, traces))]);
  });
}

export function interfaceTerms(items: Items, species: FittedSpecies): Term[] {
  const unknown = species.unknowns[species.own];
  return species.model.interfaces.flatMap((condition, index) => [
    ...fluxTerms(items, species, unknown, condition),
    ...jumpTerms(items, unknown, condition, index),
  ]);
}

export function setInitialJumps(
  { model: { interfaces }, unknowns, own }: FittedSpecies,
  { dofs }: Discrete,
  state: Float64Array,
): void {
  const [component] = dofs.componentsOf(unknowns[own]);
  for (const [index, { interfaceIndex, sign }] of component.block.numbering.relations?.links ?? []) {
    const jump = interfaces[interfaceIndex ?? -1]?.initialJump;
    if (jump !== undefined) state[component.dofAt(index)] = sign * jump;
  }
}
