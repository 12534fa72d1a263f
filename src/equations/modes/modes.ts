// The modes of scalars, solids, plates and beams. Each is the steady equation with a mass, and a symmetric scheme by default.
import * as v from "valibot";
import type { Formulation } from "../../assemble/discrete.js";
import type { Partition } from "../../assemble/items.js";
import { CovolumeError } from "../../errors/error.js";
import { check, finiteNumber, oneOf, record, wholeNumber } from "../../errors/validate.js";
import type { Scalar } from "../../expression/coefficient.js";
import { formula } from "../../expression/formula.js";
import { addLaw, type Law } from "../../form/law.js";
import type { Table } from "../../form/table.js";
import { type BeamProblem, type PlateProblem, readBending } from "../../model/bending.js";
import { type ElasticityProblem, readElasticity } from "../../model/elasticity.js";
import { readModel } from "../../model/model.js";
import type { Problem } from "../../model/problem.js";
import { elementsFor, methodFor } from "../../model/scheme.js";
import { refusal } from "../../schemes/checks.js";
import { fem } from "../../schemes/fem.js";
import { hermiteFem } from "../../schemes/plates/beam.js";
import type { BendingScheme } from "../../schemes/plates/method.js";
import { laplacianPair } from "../../schemes/plates/mixed.js";
import { galerkinTable } from "../../schemes/tables.js";
import { findModes, type ModalProblem, type ModalSnapshot } from "../../solvers/modes.js";
import type { Report } from "../../solvers/snapshot.js";
import { type Field, NodalField } from "../../space/field.js";
import { NodalVectorField, type VectorField } from "../../space/vector-field.js";
import type { CellView } from "../../space/view.js";
import { bendingSetup } from "../bending/bending.js";
import { solidSetup } from "../elasticity/elasticity.js";
import { solveEquation, type SteadyEquation } from "../equation.js";
import { fitSpecies, formulationOf, methodsOf } from "../scalar/species.js";
import { storedTerms } from "../scalar/terms.js";

/** Which modes are wanted. */
export interface ModeOptions {
  readonly count: number;
  /** The eigenvalues nearest to this are found, in place of the lowest. */
  readonly near?: number;
}

/** A problem whose modes are scalar fields. */
export type ModesProblem = ModeOptions &
  (
    | (Problem & { readonly equation?: "scalar" })
    | (PlateProblem & { readonly equation: "plate" })
    | (BeamProblem & { readonly equation: "beam" })
  );

/** A solid whose modes are wanted. */
export type SolidModesProblem = ModeOptions & ElasticityProblem & { readonly equation: "elasticity" };

/** What `solveModes` finds. */
export interface Modes<Mode extends Field | VectorField = Field> {
  /** Ascending. For a solid, a plate or a beam, the squared angular frequencies. */
  readonly eigenvalues: Float64Array;
  /** Orthonormal in the mass. */
  readonly modes: readonly Mode[];
  readonly report: Report;
}

interface Vibrating extends ModalProblem {
  readonly parameters: ReadonlyMap<string, number>;
  /** What its mass is multiplied by. */
  readonly massFactor?: number;
}

type Stated = Record<string, unknown>;

/** The first `moving` components have the mass factor density. */
function withMass(
  formulation: Formulation,
  materials: Partition<{ readonly density: Scalar }>,
  tableOf: (view: CellView) => Table,
  { moving, factor = 1 }: { moving: number; factor?: number },
): Formulation {
  const [unknown] = formulation.unknowns;
  const inertia = (density: Scalar): Law => ({
    reaction: ({ position, value }) => {
      const weight = unknown.space.radialWeight?.(position) ?? 1;
      return value(unknown).map((own, k) =>
        k < moving ? formula`${factor}*${weight}*${density.at(position)}*${own}` : 0,
      );
    },
  });
  const mass: Formulation["parts"]["mass"] = (items) => [
    items.onParts(unknown, materials, (item, { density }) =>
      addLaw(item, unknown, inertia(density), tableOf(item.view)),
    ),
  ];
  return { ...formulation, parts: { ...formulation.parts, mass } };
}

function scalar(problem: Stated): Vibrating {
  const model = readModel({ ...problem, scheme: problem.scheme ?? fem({ degree: 2 }) });
  if (model.bounds) throw new CovolumeError("unsupported", "solveModes needs a linear problem. Leave bounds out.");
  const [method] = methodsOf([model]);
  if (method.solve ?? method.solutionOf ?? method.tracing)
    throw refusal(model.scheme?.name ?? "", "modes", "fem({ degree: 2 })");
  const species = fitSpecies([model], [method]);
  const steady = formulationOf(species);
  return {
    formulation: { ...steady, parts: { ...steady.parts, mass: (items) => storedTerms(items, species[0]) } },
    monitor: model,
    parameters: model.parameters,
    remedy: "Leave out velocity and advection, give symmetric tensors, and use fem().",
  };
}

function elasticity(problem: Stated): Vibrating {
  const scheme = problem.scheme ?? fem({ degree: 2 });
  const model = readElasticity({ ...problem, scheme });
  const { tableOf, quadrature } = elementsFor(model.scheme ?? fem(), model.mesh, "solveModes");
  const moving = model.mesh.dimension;
  return {
    formulation: withMass(solidSetup(model).formulation, model.materials, (view) => tableOf(view, quadrature), {
      moving,
    }),
    monitor: model,
    parameters: model.context.parameters,
    remedy: "Use fem().",
  };
}

function bending(problem: Stated, driver: "solvePlate" | "solveBeam"): Vibrating {
  const model = readBending(problem, driver);
  const scheme = model.scheme ?? (driver === "solveBeam" ? hermiteFem() : undefined);
  const usual = "the default scheme, which is symmetric";
  const method = scheme
    ? (methodFor(scheme, driver, usual) as BendingScheme)(model)
    : laplacianPair(model, (view) => galerkinTable(view, 4), 2);
  if (!method.tableOf) throw refusal(scheme?.name ?? "", "modes, since its matrix is not symmetric", usual);
  const { formulation } = bendingSetup(model, method);
  return {
    formulation: withMass(formulation, model.materials, method.tableOf, { moving: 1, factor: method.loadFactor }),
    monitor: model,
    parameters: model.context.parameters,
    massFactor: method.loadFactor,
    isMixed: method.unknown.components > 1,
    remedy: `Use ${usual}.`,
  };
}

const KINDS = {
  scalar,
  elasticity,
  plate: (problem: Stated) => bending(problem, "solvePlate"),
  beam: (problem: Stated) => bending(problem, "solveBeam"),
};

/** @internal */
export const hasModes = (equation: string): boolean => Object.hasOwn(KINDS, equation);

/** @internal */
export const MODES: SteadyEquation<Vibrating & { readonly wanted: ModeOptions }, Modes<Field | VectorField>> = {
  read(given) {
    const { equation = "scalar", count, near, ...problem } = check(record, given, "problem");
    const kind = check(oneOf(Object.keys(KINDS) as (keyof typeof KINDS)[]), equation, "equation");
    const wanted = {
      count: check(wholeNumber(1), count, "count"),
      near: check(v.optional(finiteNumber), near, "near"),
    };
    if (problem.solver !== undefined)
      throw new CovolumeError("conflict", "solver has no meaning for modes, which always factorise. Leave it out.");
    return { ...KINDS[kind](problem), wanted };
  },
  formulate: (problem) => ({
    formulation: problem.formulation,
    monitor: problem.monitor,
    hasFunctions: false,
    solve: (started) => findModes(problem, problem.wanted, started),
    resultOf(snapshot) {
      const { eigenvalues, values, report } = snapshot as ModalSnapshot;
      const [{ space, components }] = problem.formulation.unknowns;
      const factor = Math.sqrt(problem.massFactor ?? 1);
      const fieldOf = (own: Float64Array): NodalField =>
        new NodalField(
          space,
          own.map((value) => factor * value),
          problem.parameters,
        );
      const modes = Array.from(eigenvalues, (_, mode) => {
        const own = values.slice(components * mode, components * (mode + 1));
        return components === 1 || problem.isMixed ? fieldOf(own[0]) : new NodalVectorField(own.map(fieldOf));
      });
      return { eigenvalues, modes, report };
    },
  }),
};

/** The lowest eigenvalues of a linear, symmetric problem and their modes, or those nearest to `near`. Loads play no part. */
export function solveModes(problem: ModesProblem): Modes;
export function solveModes(problem: SolidModesProblem): Modes<VectorField>;
export function solveModes(problem: ModesProblem | SolidModesProblem): Modes<Field | VectorField> {
  return solveEquation(MODES, problem);
}
