// The longest step that the speed of the waves allows.
import { largestMagnitude, multiplyEntries } from "../../../bindings/generated/kernels.js";
import type { Discrete } from "../../assemble/discrete.js";
import type { Term } from "../../assemble/items.js";
import { addTo } from "../../expression/effects.js";
import { add, apply } from "../../expression/graph.js";
import { compile, run } from "../../expression/program.js";
import type { Operator } from "../../solvers/time/operator.js";

/**
 * `courant` times the least ratio of what a volume stores to the rate at which it loses it. A volume is a whole cell, known
 * by its first node, or else that of a node, whose diffusion and reaction count too.
 */
export function courantStepOf(discrete: Discrete, courant: number, isByCell: boolean): Operator["courantStep"] {
  const { scope, dofs } = discrete;
  const rates = scope.doubles(dofs.size);
  const inverseMasses = scope.doubles(dofs.size);
  const measure = (): void => {
    for (const { form, unknown, count } of discrete.terms("mass").flat()) {
      const [own] = form.dofsOf(unknown);
      const masses = form.matrix(own, "picard").map((row) => add(...row));
      run(
        masses.map((mass, test) => addTo(inverseMasses, own.rows[isByCell ? 0 : test], mass)),
        count,
      );
    }
    inverseMasses.view.forEach((mass, dof, all) => (all[dof] = mass > 0 ? 1 / mass : 0));
  };
  const passOf = ({ form, unknown, count, rates: given }: Term): (() => void) => {
    const [own] = form.dofsOf(unknown);
    const entries = given ?? form.matrix(own, "newton").map((row, test) => apply("max", row[test], 0));
    const effects = entries.flatMap((rate, test) => (rate === 0 ? [] : addTo(rates, own.rows[test], rate)));
    const program = compile(scope, effects, true);
    return () => program(count);
  };
  let passes: (() => void)[] | undefined;
  return (time, state) => {
    discrete.show(time, state);
    if (!passes) measure();
    passes ??= [...discrete.terms("stiffness"), ...discrete.terms("explicit")]
      .flat()
      .filter(({ outflows }) => outflows || !isByCell)
      .map(passOf);
    rates.view.fill(0);
    for (const pass of passes) pass();
    multiplyEntries(dofs.size, rates, rates, inverseMasses);
    return courant / largestMagnitude(dofs.size, rates);
  };
}
