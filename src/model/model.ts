// A problem, checked and resolved against its mesh.
import * as v from "valibot";
import { CovolumeError, type Warning } from "../errors/error.js";
import { check, checkFields, checkNames, checkNumbers, list } from "../errors/validate.js";
import { type Context, readScalar, type Scalar } from "../expression/coefficient.js";
import type { Clock } from "../expression/graph.js";
import { readSolverOptions, type SolverOptions } from "../linalg/automatic.js";
import { checkMesh, type Mesh } from "../mesh/mesh.js";
import { type Monitor, progressOf } from "../solvers/monitor.js";
import { locate } from "../space/probe.js";
import { type Boundary, readBoundary } from "./boundary.js";
import type { ConservationLaw } from "./conservation.js";
import { onFacets, type ProblemContext, readContext } from "./data.js";
import { SCALAR_FIELDS } from "./fields.js";
import { respectFlow, warnOfBlockedOutflow } from "./flow.js";
import { type InterfaceCondition, lawsOf, readInterfaces } from "./interfaces.js";
import { dependsOnU, type Materials, readMaterials } from "./materials.js";
import type { Fields } from "./schema.js";
import { checkScheme, type Scheme } from "./scheme.js";
import { type RadialWeight, readSymmetry, weighed } from "./symmetry.js";

export interface Model extends Monitor {
  /** What its unknown is called. */
  readonly name: string;
  /** Cut open along the interfaces. */
  readonly mesh: Mesh;
  readonly interfaces: readonly InterfaceCondition[];
  /** In 1D, the pieces of each cell that interfaces have split, from left to right. */
  readonly pieces: readonly (readonly number[])[];
  readonly scheme: Scheme | undefined;
  readonly materials: Materials;
  readonly boundary: Boundary;
  readonly pointSources: readonly { readonly at: number[]; readonly rate: Scalar }[];
  /** With a symmetry, what the materials and the laws are weighed by. */
  readonly radialWeight: RadialWeight | undefined;
  /** Undefined in a steady problem. */
  readonly clock: Clock | undefined;
  /** What its coefficients were read in. */
  readonly context: ProblemContext;
  readonly parameters: ReadonlyMap<string, number>;
  readonly solver: SolverOptions;
  /** Whether anything depends on u. A function is known to do so only once it has run. */
  readonly isNonlinear: boolean;
  /** How many materials and laws do. */
  readonly nonlinearCount: number;
  /** The first guess of a nonlinear problem. */
  readonly initial: Scalar | undefined;
  /** Whether it is one equation, of at most first order in time. */
  readonly isScalar: boolean;
  /** Whether the caller stated a source that does not depend on u. */
  readonly hasSources: boolean;
  /** Whether some coefficient is a function of the caller's. */
  readonly hasFunctions: boolean;
  readonly isWave: boolean;
  /** For a species on a boundary, its facets. The mesh is then the cells that have them. */
  readonly surface?: Int32Array;
  /** The models of the species that share its nodes, this one among them. */
  system(): readonly Model[];
  /** For a hyperbolic system whose waves are known. */
  readonly conservationLaw?: ConservationLaw;
  /** The same problem on another mesh. */
  on(mesh: Mesh): Model;
}

function readPointSources(given: unknown, mesh: Mesh, context: Context): Model["pointSources"] {
  return Array.from(check(list, given ?? [], "pointSources"), (entry, index) => {
    const field = `pointSources[${index}]`;
    const { at, rate } = checkFields({ at: v.unknown(), rate: v.unknown() }, entry, field);
    const point = Array.from(checkNumbers(typeof at === "number" ? [at] : at, `${field}.at`, mesh.dimension));
    locate({ mesh, isCurved: false }, point, undefined, `${field}.at`);
    return { at: point, rate: readScalar(rate, context, `${field}.rate`) };
  });
}

/** What a problem in time, or a system, adds. */
export interface Circumstances extends Pick<Context, "species" | "otherSpecies"> {
  readonly clock?: Clock;
  readonly isWave?: boolean;
  readonly surface?: Int32Array;
  readonly system?: Model["system"];
  /** All that the problem may have, with any that the caller reads itself. */
  readonly fields?: Fields;
}

export function readModel(given: unknown, circumstances: Circumstances = {}): Model {
  const { clock, species, otherSpecies, system, surface, isWave = false, fields = SCALAR_FIELDS } = circumstances;
  if (!clock && typeof given === "object" && given !== null && "time" in given)
    throw new CovolumeError("unknown-name", 'problem has no field "time": solve finds steady states. Use evolve.');
  if (!species && !("species" in fields) && typeof given === "object" && given !== null && "species" in given)
    throw new CovolumeError(
      "unknown-name",
      `problem has no field "species": this function is for one unknown. Use ${clock ? "evolveSystem" : "solveSystem"}.`,
    );
  const problem = checkNames(fields, given, "problem");
  const stated = checkMesh(problem.mesh, "mesh");
  const context = readContext(problem, stated, { mayUseU: true, time: clock, species, otherSpecies });
  const { mesh, interfaces, layers, pieces } = readInterfaces(problem, stated, context);
  const warnings: Warning[] = [];
  const warn = (warning: Warning): void => void warnings.push(warning);
  const materials = readMaterials(problem, mesh, surface ? onFacets(context, mesh, surface) : context, isWave, layers);
  const pointSources = readPointSources(problem.pointSources, mesh, context);
  const scheme = problem.scheme === undefined ? undefined : checkScheme(problem.scheme);
  const conditions = readBoundary(problem, mesh, context, warn);
  warnOfBlockedOutflow(conditions, mesh, materials, warn);
  const boundary = scheme?.traits.hasWeakDirichlet ? conditions : respectFlow(conditions, mesh, materials, warn, clock);
  const laws = boundary.natural.flatMap(({ law }) => [law.inflow, law.transfer, law.ambient]);
  const others = [...laws, ...pointSources.map(({ rate }) => rate), ...interfaces.flatMap(lawsOf)];
  const nonlinearCount =
    materials.parts.filter(({ material }) => dependsOnU(material)).length +
    others.filter((scalar) => scalar?.dependsOnU).length;
  const radialWeight = readSymmetry(problem.symmetry, mesh);
  const terms = { materials, boundary, interfaces };
  const model: Model = {
    ...(radialWeight ? weighed(terms, radialWeight, mesh, warn) : terms),
    name: species?.names[species.own] ?? "u",
    radialWeight,
    system: system ?? (() => [model]),
    isWave,
    surface,
    isNonlinear: nonlinearCount > 0,
    nonlinearCount,
    initial:
      problem.initial === undefined || clock
        ? undefined
        : readScalar(problem.initial, { ...context, mayUseU: false }, "initial"),
    mesh,
    scheme,
    pointSources,
    pieces,
    clock,
    hasSources:
      pointSources.length > 0 ||
      materials.parts.some(({ material: { source } }) => !source.isZero && !source.dependsOnU),
    context,
    hasFunctions: context.needs.has("function"),
    isScalar: !isWave && !species,
    on: (other) =>
      readModel(
        { ...problem, mesh: other, onProgress: undefined, signal: undefined },
        { ...circumstances, system: undefined },
      ),
    parameters: context.parameters,
    solver: readSolverOptions(problem.solver),
    warnings,
    progress: progressOf(problem),
  };
  return model;
}
