// A problem, checked and resolved against its mesh.
import * as v from "valibot";
import { CovolumeError, type Warning } from "../errors/error.js";
import { checkFields } from "../errors/validate.js";
import { readParameters, readScalar, type Scalar } from "../expression/coefficient.js";
import { readSolverOptions, type SolverOptions } from "../linalg/automatic.js";
import { checkMesh, type Mesh } from "../mesh/mesh.js";
import { type Boundary, readBoundary } from "./boundary.js";
import { respectFlow } from "./flow.js";
import { COEFFICIENT_FIELDS, dependsOnU, type Materials, readMaterials } from "./materials.js";
import type { Problem, Progress } from "./problem.js";
import { checkScheme, type Scheme } from "./scheme.js";

export interface Model {
  readonly mesh: Mesh;
  readonly scheme: Scheme | undefined;
  readonly materials: Materials;
  readonly boundary: Boundary;
  readonly parameters: ReadonlyMap<string, number>;
  readonly solver: SolverOptions;
  /** Whether anything depends on u. A function is known to do so only once it has run. */
  readonly isNonlinear: boolean;
  /** The first guess of a nonlinear problem. */
  readonly initial: Scalar | undefined;
  /** Collects all warnings about the problem and its solution. */
  readonly warnings: Warning[];
  /** Tells the caller, and throws if the caller has cancelled. */
  progress(stage: Progress["stage"], fraction: number): void;
}

/** Fields that state physics which no scheme here has. */
const UNSUPPORTED = ["interfaces", "layers", "pointSources", "symmetry"];

const anything = v.optional(v.unknown());

const FIELDS = {
  mesh: v.unknown(),
  scheme: anything,
  ...COEFFICIENT_FIELDS,
  regions: anything,
  boundary: anything,
  periodic: anything,
  parameters: anything,
  initial: anything,
  solver: anything,
  onProgress: v.optional(v.custom<Problem["onProgress"]>((value) => typeof value === "function", "must be a function")),
  signal: v.optional(
    v.custom<Problem["signal"]>(
      (value) => typeof (value as Problem["signal"])?.aborted === "boolean",
      "must be an AbortSignal",
    ),
  ),
};

export const PROBLEM_FIELDS = Object.keys(FIELDS);

export function readModel(given: unknown): Model {
  const unsupported = UNSUPPORTED.find((field) => typeof given === "object" && given !== null && field in given);
  if (unsupported)
    throw new CovolumeError("unsupported", `${unsupported} is not supported by any scheme of this version.`);
  const problem = checkFields(FIELDS, given, "problem");
  const mesh = checkMesh(problem.mesh, "mesh");
  const context = { dimension: mesh.dimension, parameters: readParameters(problem.parameters), mayUseU: true };
  const warnings: Warning[] = [];
  const warn = (warning: Warning): void => void warnings.push(warning);
  const materials = readMaterials(problem, mesh, context);
  const boundary = respectFlow(readBoundary(problem, mesh, context, warn), mesh, materials, warn);
  const laws = boundary.fluxes.flatMap(({ law }) => [law.inflow, law.transfer, law.ambient]);
  return {
    isNonlinear:
      materials.parts.some(({ material }) => dependsOnU(material)) || laws.some((scalar) => scalar?.dependsOnU),
    initial:
      problem.initial === undefined
        ? undefined
        : readScalar(problem.initial, { ...context, mayUseU: false }, "initial"),
    mesh,
    scheme: problem.scheme === undefined ? undefined : checkScheme(problem.scheme),
    materials,
    boundary,
    parameters: context.parameters,
    solver: readSolverOptions(problem.solver),
    warnings,
    progress(stage, fraction) {
      problem.onProgress?.({ stage, fraction });
      if (problem.signal?.aborted)
        throw new CovolumeError("cancelled", "The solve was cancelled.", { cause: problem.signal.reason });
    },
  };
}
