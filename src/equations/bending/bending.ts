// Thin plates, rigidity Lap^2 w = load, and beams, (rigidity w'')'' = load. They are of fourth order, so each scheme states
// its own terms, or its own system of second order.
import type { Items, Term } from "../../assemble/items.js";
import { CovolumeError } from "../../errors/error.js";
import { formatPoint } from "../../errors/wording.js";
import { multiply } from "../../expression/graph.js";
import { addPointSource } from "../../form/law.js";
import { cellCentre, facetCentre } from "../../mesh/cells.js";
import { connectedParts } from "../../mesh/parts.js";
import {
  type BeamProblem,
  type BendingModel,
  type BendingSolution,
  type PlateProblem,
  readBending,
} from "../../model/bending.js";
import { methodFor } from "../../model/scheme.js";
import { refusal } from "../../schemes/checks.js";
import { balancedBeam } from "../../schemes/plates/beam.js";
import type { BendingMethod, BendingScheme } from "../../schemes/plates/method.js";
import { ciarletRaviart } from "../../schemes/plates/mixed.js";
import { solveSteady } from "../../solvers/steady.js";
import { NodalField } from "../../space/field.js";
import { solveEquation, type SteadyEquation, type SteadySetup } from "../equation.js";

const TOO_FINE = "The cells are too small for the digits of a double. Use fewer.";

/** @internal */
export function bendingSetup(model: BendingModel, method: BendingMethod): SteadySetup<BendingSolution> {
  const { unknown, loadFactor = 1 } = method;
  const atPoints = (items: Items): Term[] =>
    model.pointLoads.flatMap(({ cell, reference, force }) =>
      items.onCells(unknown, Int32Array.of(cell), (item) =>
        addPointSource(item, unknown, reference, ({ position }) => [
          multiply(loadFactor, force.at(position)),
          ...new Array<number>(unknown.components - 1).fill(0),
        ]),
      ),
    );
  const stiffness = (items: Items): Term[][] => [
    items.onParts(unknown, model.materials, method.addCell),
    [...(method.terms?.(items) ?? []), ...atPoints(items)],
  ];
  const setup: SteadySetup<BendingSolution> = {
    formulation: { unknowns: [unknown], parts: { stiffness } },
    monitor: model,
    hasFunctions: false,
    needsDirectSolver: true,
    hasMixedUnits: !method.isScaled,
    // The condition number grows as h^-4. On a line, refinement is cheap.
    refinement: () => (model.mesh.dimension === 1 ? { steps: "all", noise: 1e-7, failure: TOO_FINE } : undefined),
    solve(started) {
      try {
        return solveSteady(setup, started);
      } catch (cause) {
        // The supports were checked, so only rounding can be to blame.
        const isSingular = cause instanceof CovolumeError && cause.code === "singular";
        throw isSingular ? new CovolumeError("not-converged", TOO_FINE, { cause }) : cause;
      }
    },
    resultOf: ({ values, report }) => ({
      deflection: new NodalField(unknown.space, values[0], model.context.parameters),
      report,
    }),
  };
  return setup;
}

/** @internal */
export const PLATE: SteadyEquation<BendingModel, BendingSolution> = {
  read: (problem) => readBending(problem, "solvePlate"),
  formulate(model) {
    const remedy = "ciarletRaviart(), hermannMiyoshi(), thirteenPoint(), zienkiewicz() or adini()";
    return bendingSetup(
      model,
      (methodFor(model.scheme ?? ciarletRaviart(), "solvePlate", remedy) as BendingScheme)(model),
    );
  },
};

/** The deflection of a thin plate, whose edges are clamped or simply supported. */
export function solvePlate(problem: PlateProblem): BendingSolution {
  return solveEquation(PLATE, problem);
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

function beamMethod(model: BendingModel): BendingMethod {
  const { scheme } = model;
  if (scheme && scheme.name !== "hermiteFve")
    return (methodFor(scheme, "solveBeam", "hermiteFve(), hermiteFem() or fivePoint()") as BendingScheme)(model);
  const { quadrature, ...others } = scheme?.options ?? {};
  for (const option of Object.keys(others))
    throw refusal("solveBeam", `the option ${option}`, "hermiteFve() without it");
  return balancedBeam(model, quadrature as number | undefined);
}

/** @internal */
export const BEAM: SteadyEquation<BendingModel, BendingSolution> = {
  read: (problem) => readBending(problem, "solveBeam"),
  formulate(model) {
    requireSupported(model);
    return bendingSetup(model, beamMethod(model));
  },
};

/** The deflection of a beam, whose ends are clamped, simply supported or free. */
export function solveBeam(problem: BeamProblem): BendingSolution {
  return solveEquation(BEAM, problem);
}
