// The longest step that the speed of the waves allows.
import { largestMagnitude, multiplyEntries } from "../../../bindings/generated/kernels.js";
import { cellContributions, contributionsOf } from "../../assemble/contributions.js";
import type { Discretisation } from "../../assemble/discretisation.js";
import { place } from "../../assemble/parts.js";
import { STORAGE } from "../../assemble/selections.js";
import { System } from "../../assemble/system.js";
import { addTo } from "../../expression/effects.js";
import { add } from "../../expression/graph.js";
import { run } from "../../expression/program.js";
import type { Operator } from "../../time/operator.js";

/**
 * `courant` times the least ratio of what a volume stores to the rate at which it loses it. A volume is a whole cell, known
 * by its first node, or else that of a node, whose diffusion and reaction count too.
 */
export function courantStepOf(
  species: readonly Discretisation[],
  courant: number,
  isByCell: boolean,
): Operator["courantStep"] {
  const [
    {
      resident: { scope },
      numbering: { count },
      model: { clock },
    },
  ] = species;
  const inverses = scope.doubles(count);
  const contributions = species.flatMap((each) =>
    contributionsOf(each)
      .flat()
      .filter(({ sides }) => sides || !isByCell),
  );
  const system = new System(
    scope,
    count,
    () => {
      throw new Error("Rates need no matrix.");
    },
    contributions,
  );
  let isMeasured = false;
  return (time, state) => {
    if (clock) clock.now = time;
    place(species[0], state);
    for (const {
      form: { matrix },
      rows,
      batch,
    } of isMeasured ? [] : species.flatMap((each) => cellContributions(each, STORAGE)))
      run(
        rows.map((row, test) => addTo(inverses, isByCell ? rows[0] : row, add(...matrix[test]))),
        batch.count,
      );
    if (!isMeasured) inverses.view.forEach((stored, index, all) => (all[index] = stored > 0 ? 1 / stored : 0));
    isMeasured = true;
    system.fill("rates");
    multiplyEntries(count, system.load, system.load, inverses);
    return courant / largestMagnitude(count, system.load);
  };
}
