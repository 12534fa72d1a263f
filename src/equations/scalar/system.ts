// Several species on one mesh, whose coefficients may use each other.
import { CovolumeError } from "../../errors/error.js";
import { check, checkNames, record } from "../../errors/validate.js";
import { quote } from "../../errors/wording.js";
import { checkName } from "../../expression/coefficient.js";
import { splitLine } from "../../mesh/cut.js";
import type { Mesh } from "../../mesh/mesh.js";
import { SPECIES_FIELDS, STEADY_SYSTEM_FIELDS } from "../../model/fields.js";
import { habitatOf, periodicAxesOf } from "../../model/habitat.js";
import { type Circumstances, type Model, readModel } from "../../model/model.js";
import type { Fields } from "../../model/schema.js";
import type { Method } from "../../model/scheme.js";
import { type Result, type Solution, SteadySolution, type SteadySystemSolution } from "../../model/solution.js";
import type { SteadySystemProblem } from "../../model/transient.js";
import { refusal } from "../../schemes/checks.js";
import type { Snapshot } from "../../solvers/snapshot.js";
import { solveEquation, type SteadyEquation } from "../equation.js";
import { steadyProblemOf } from "./solve.js";
import { methodsOf, schemeOf } from "./species.js";
import { onSurface } from "./surface.js";
import * as v from "valibot";

/** Runs work for one species, and names it in any error. */
function forSpecies<Result>(name: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (error instanceof CovolumeError) error.message = `species.${name}: ${error.message}`;
    throw error;
  }
}

/** @internal The names are as they were given. */
export interface SystemModel<Extra = unknown> {
  readonly names: readonly string[];
  readonly species: readonly ({ readonly model: Model } & Extra)[];
}

/** In 1D the species share their cells, so those are split wherever any of them has an interface. */
function sharedMesh(mesh: Mesh, entries: readonly Record<string, unknown>[]): Mesh {
  if (mesh.dimension > 1) return mesh;
  const interfaces = entries.flatMap(({ interfaces: own }) => (Array.isArray(own) ? own : [])) as ({
    at?: unknown;
  } | null)[];
  const positions = interfaces.map((each) => each?.at).filter((at): at is number => Number.isFinite(at));
  return splitLine(
    mesh,
    [...new Set(positions)].sort((a, b) => a - b),
  );
}

/** Neighbours in the list that have the system's mesh and scheme share their nodes. Any other species is alone. */
function groupsOf(entries: readonly Record<string, unknown>[]): number[][] {
  const isPlain = ({ scheme, on, interfaces }: Record<string, unknown>): boolean =>
    (scheme ?? on ?? interfaces) === undefined;
  const groups: number[][] = [];
  entries.forEach((entry, index) => {
    if (index > 0 && isPlain(entry) && isPlain(entries[index - 1])) groups[groups.length - 1].push(index);
    else groups.push([index]);
  });
  return groups;
}

function readNames(written: readonly string[], parameters: ReadonlyMap<string, number>): string[] {
  if (written.length === 0) throw new CovolumeError("invalid-input", "species must hold at least one species.");
  const names = written.map((name) => name.normalize());
  for (const name of names) {
    if (name !== "u") checkName(name, "species");
    if (parameters.has(name))
      throw new CovolumeError("conflict", `species: ${quote(name)} is also a parameter. Rename one.`);
  }
  return names;
}

/** @internal `inTime` has what a problem in time adds: its clock, its fields and those of a species, and how to read the start. */
export function readSystem<Extra>(
  problem: Record<string, unknown>,
  inTime?: Pick<Circumstances, "clock"> & {
    readonly fields: Fields;
    readonly speciesFields: Fields;
    read(given: Record<string, unknown>, model: Model): Extra;
  },
): SystemModel<Extra> {
  const { clock, fields = STEADY_SYSTEM_FIELDS, speciesFields = SPECIES_FIELDS } = inTime ?? {};
  const { species: given, ...shared } = checkNames(fields, problem, "problem");
  const common = readModel({ ...shared, definitions: undefined }, { clock, fields });
  const byName = check(record, given, "species");
  const written = Object.keys(byName);
  const names = readNames(written, common.parameters);
  const entries = written.map((name) => checkNames(speciesFields, byName[name], `species.${name}`));
  const mesh = sharedMesh(common.mesh, entries);

  const readSpecies = (index: number, group: number[]): SystemModel<Extra>["species"][number] => {
    const { on, ...stated } = entries[index];
    const { mesh: own, surface } = habitatOf(mesh, check(v.optional(v.string("must be a name")), on, "on"), stated);
    const usual = surface && !common.scheme?.traits.elementsOn ? undefined : common.scheme;
    const periodic = on === undefined ? shared.periodic : periodicAxesOf(own, common.boundary.periodic, mesh);
    const model = readModel(
      { ...shared, ...stated, mesh: own, scheme: stated.scheme ?? usual, periodic },
      {
        clock,
        surface,
        fields: { ...fields, ...speciesFields },
        species: { names: group.map((member) => names[member]), own: group.indexOf(index) },
        otherSpecies: names.filter((_, other) => !group.includes(other)),
        system: () => group.map((member) => species[member].model),
      },
    );
    return { model, ...(inTime?.read(stated, model) as Extra) };
  };
  const species: SystemModel<Extra>["species"] = groupsOf(entries).flatMap((group) =>
    group.map((index) => forSpecies(written[index], () => readSpecies(index, group))),
  );
  return { names: written, species };
}

/** @internal The solutions of all species, which know each other. */
export function solutionsOf<Own extends SteadySolution, Taken extends Snapshot>(
  models: readonly Model[],
  methods: readonly Method[],
  snapshot: Taken,
  Kind: new (result: Result & { readonly snapshot: Taken }) => Own,
): Own[] {
  const solutions: Own[] = models.map((model, own) => {
    const result = { model, method: methods[own], snapshot, own, peers: () => solutions };
    return model.surface ? onSurface(new Kind(result), model.surface) : new Kind(result);
  });
  return solutions;
}

/** @internal The solution of each species by its name, and a report with the warnings of all. */
export function bySpecies<Own extends Solution>(
  names: readonly string[],
  solutions: readonly Own[],
): { species: Record<string, Own>; report: Own["report"] } {
  return {
    species: Object.fromEntries(names.map((name, own) => [name, solutions[own]])),
    report: { ...solutions[0].report, warnings: solutions.flatMap(({ report }) => report.warnings) },
  };
}

/** @internal */
export const SYSTEM: SteadyEquation<SystemModel, SteadySystemSolution> = {
  read(given) {
    const problem = check(record, given, "problem");
    if ("time" in problem)
      throw new CovolumeError(
        "unknown-name",
        'problem has no field "time": solveSystem finds steady states. Use evolveSystem.',
      );
    return readSystem(problem);
  },
  formulate({ names, species }) {
    const models = species.map(({ model }) => model);
    const methods = methodsOf(models);
    const lone = methods.findIndex(({ solve }) => solve);
    if (lone >= 0) throw refusal(schemeOf(models[lone]).name, "several species", "fve() or fem()");
    return {
      ...steadyProblemOf(models, methods),
      resultOf: (snapshot) => bySpecies(names, solutionsOf(models, methods, snapshot, SteadySolution)),
    };
  },
};

/** Solves the equation of `solve` for several species at once, whose coefficients may depend on each other. */
export function solveSystem<Name extends string>(problem: SteadySystemProblem<Name>): SteadySystemSolution<Name> {
  return solveEquation(SYSTEM, problem);
}
