// Adds the local systems up to the global one.
import type { Doubles } from "../../bindings/blocks.js";
import { type Csr, largestMagnitude } from "../../bindings/generated/kernels.js";
import { CovolumeError } from "../errors/error.js";
import { addTo, addToMatrix } from "../expression/effects.js";
import { lookup } from "../expression/graph.js";
import { run } from "../expression/program.js";
import { cellContributions, type Discretisation, facetContributions } from "./discretisation.js";
import { emptyMatrix } from "./pattern.js";

export interface System {
  readonly matrix: Csr;
  readonly load: Doubles;
  /** Positive at some unknown of each cell or facet that fixes the level of the solution. */
  readonly anchors: Doubles;
}

/** The equations of all unknowns, before any value is prescribed. */
export function assemble(discretisation: Discretisation): System {
  const { model, resident, numbering, unknownOf } = discretisation;
  model.progress("assembly", 0);
  const matrix = emptyMatrix(resident, numbering, unknownOf);
  const [load, anchors] = [resident.scope.doubles(numbering.count), resident.scope.doubles(numbering.count)];
  const contributions = [...cellContributions(discretisation), ...facetContributions(discretisation)];
  const itemCount = contributions.reduce((sum, { batch }) => sum + batch.count, 0);
  let before = 0;
  for (const local of contributions) {
    const unknowns = local.batch.nodes.map((node) => (unknownOf ? lookup(unknownOf, node) : node));
    const effects = [
      ...unknowns.map((row, i) => addToMatrix(matrix, row, unknowns, local.matrix[i])),
      ...unknowns.flatMap((row, i) => (local.load[i] === 0 ? [] : addTo(load, row, local.load[i]))),
      ...(local.anchor === 0 ? [] : [addTo(anchors, unknowns[0], local.anchor)]),
    ];
    run(effects, local.batch.count, (done) => model.progress("assembly", (before + done) / itemCount));
    before += local.batch.count;
  }
  if ([matrix.values, load].some((values) => Number.isNaN(largestMagnitude(values.length, values)))) {
    throw new CovolumeError(
      "invalid-coefficient",
      "The equations overflow. Choose units that make the numbers smaller.",
    );
  }
  model.progress("assembly", 1);
  return { matrix, load, anchors };
}
