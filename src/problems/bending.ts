// The drivers of plates and beams.
import { withScope } from "../../bindings/blocks.js";
import { BlockSystem, tooFine } from "../assemble/blocks.js";
import { CovolumeError } from "../errors/error.js";
import { formatPoint } from "../errors/wording.js";
import { multiply } from "../expression/graph.js";
import { cellCentre, facetCentre } from "../mesh/cells.js";
import { connectedParts } from "../mesh/parts.js";
import {
  type BeamProblem,
  type BendingModel,
  type BendingSolution,
  type PlateProblem,
  readBending,
} from "../model/bending.js";
import { methodFor } from "../model/scheme.js";
import { refusal } from "../schemes/checks.js";
import { balancedBeam } from "../schemes/plates/beam.js";
import type { BendingMethod, BendingScheme } from "../schemes/plates/method.js";
import { ciarletRaviart } from "../schemes/plates/mixed.js";
import { NodalField } from "../space/field.js";
import { runStages, solveBlocks, type Stages } from "./blocks.js";

interface Prepared {
  readonly model: BendingModel;
  readonly method: BendingMethod;
}

interface BendingData {
  readonly values: Float64Array;
  readonly report: BendingSolution["report"];
}

function compute({
  model,
  method: { space, width, fixed, isScaled, loadFactor = 1, addTerms },
}: Prepared): BendingData {
  return withScope((scope) => {
    const system = new BlockSystem(scope, [{ space, width }], isScaled);
    addTerms(system);
    for (const { cell, reference, force } of model.pointLoads) {
      system.onCells(Int32Array.of(cell), ({ view }, [components]) => {
        const { frame, values } = view.sample(reference);
        return [
          components.map((_, own) =>
            values.map((value) => (own === 0 ? multiply(multiply(loadFactor, value), force.at(frame.position)) : 0)),
          ),
        ];
      });
    }
    try {
      const report = solveBlocks(model, system, new Map(fixed.map((unknown) => [unknown, 0])));
      return { values: system.values()[0][0], report };
    } catch (error) {
      // The supports were checked, so only rounding can be to blame.
      throw error instanceof CovolumeError && error.code === "singular" ? tooFine(error) : error;
    }
  });
}

function wrap({ model, method }: Prepared, { values, report }: BendingData): BendingSolution {
  return { deflection: new NodalField(method.space, values, model.context.parameters), report };
}

/** @internal */
export const PLATE: Stages<Prepared, BendingData, BendingSolution> = {
  prepare(problem) {
    const model = readBending(problem, "solvePlate");
    const scheme = methodFor(
      model.scheme ?? ciarletRaviart(),
      "solvePlate",
      "ciarletRaviart(), hermannMiyoshi(), thirteenPoint(), zienkiewicz() or adini()",
    );
    return { model, method: (scheme as BendingScheme)(model) };
  },
  compute,
  wrap,
};

/** The deflection of a thin plate, whose edges are clamped or simply supported. */
export function solvePlate(problem: PlateProblem): BendingSolution {
  return runStages(PLATE, problem);
}

function requireSupported({ mesh: { geometry }, clamped, simple }: BendingModel): void {
  const { partOf, count } = connectedParts(geometry);
  for (let part = 0; part < count; part++) {
    const [clamps, hinges] = [clamped, simple].map((facets) => facets.filter((facet) => partOf[facet >> 1] === part));
    if (clamps.length > 0 || hinges.length > 1) continue;
    const where = count > 1 ? ` at ${formatPoint(cellCentre(geometry, partOf.indexOf(part)))}` : "";
    const motion = hinges.length > 0 ? `turn about ${formatPoint(facetCentre(geometry, hinges[0]))}` : "move and turn";
    throw new CovolumeError(
      "singular",
      `The beam${where} is not held: it can ${motion}. Clamp one end, or support both.`,
    );
  }
}

function prepareBeam(problem: unknown): Prepared {
  const model = readBending(problem, "solveBeam");
  requireSupported(model);
  const { scheme } = model;
  if (scheme && scheme.name !== "hermiteFve")
    return {
      model,
      method: (methodFor(scheme, "solveBeam", "hermiteFve(), hermiteFem() or fivePoint()") as BendingScheme)(model),
    };
  const { quadrature, ...others } = scheme?.options ?? {};
  for (const option of Object.keys(others))
    throw refusal("solveBeam", `the option ${option}`, "hermiteFve() without it");
  return { model, method: balancedBeam(model, quadrature as number | undefined) };
}

/** @internal */
export const BEAM: typeof PLATE = { prepare: prepareBeam, compute, wrap };

/** The deflection of a beam, whose ends are clamped, simply supported or free. */
export function solveBeam(problem: BeamProblem): BendingSolution {
  return runStages(BEAM, problem);
}
