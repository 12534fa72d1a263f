import type { AdaptiveOptions } from "../../analysis/adaptive.js";
import { converge, type ConvergenceOptions, type ConvergenceStudy } from "../../analysis/convergence.js";
import { type Equation, EQUATIONS } from "../../equations/registry.js";
import { CovolumeError } from "../../errors/error.js";
import {
  callable,
  check,
  checkFields,
  checkNames,
  checkNumbers,
  invalid,
  oneOf,
  record,
} from "../../errors/validate.js";
import { findNamed } from "../../errors/wording.js";
import { type Parameters, readParameters, readScalar } from "../../expression/coefficient.js";
import type { Mesh } from "../../mesh/mesh.js";
import { readContext } from "../../model/data.js";
import type { Problem } from "../../model/problem.js";
import { fields as objectOf } from "../../model/schema.js";
import type { Scheme } from "../../model/scheme.js";
import type { Solution } from "../../model/solution.js";
import type { TimeProblem } from "../../model/transient.js";
import { locate } from "../../space/probe.js";
import type { FileContent } from "../text.js";
import { withFiles } from "./data.js";
import { readDocument } from "./document.js";
import { type FieldPath, inFile } from "./locate.js";
import { meshOfProblem } from "./mesh.js";
import { checkStated, type DescribedOutcome, fieldsOf, outcomesOf } from "./outcomes.js";
import { type Constants, converted, isRecord, mapRecord, readScheme, withNumbers } from "./values.js";
import * as v from "valibot";

/** What `readProblem` takes. */
export interface ReadProblemOptions {
  /** What to call the file in messages. */
  readonly name?: string;
  /** Gives the content of a file that the problem names, by the path that it is named with. */
  readonly readFile?: (path: string) => FileContent;
  /** Replace the file's parameters of the same names. */
  readonly parameters?: Parameters;
}

type Monitors = Pick<Problem, "onProgress" | "signal">;

/** A problem file that has been read and checked. The errors of its methods give the line too. */
export interface ProblemFile {
  readonly title: string | undefined;
  readonly equation: Equation;
  /** The argument of the function that solves that equation. */
  readonly problem: Pick<Problem, "mesh" | "parameters" | "scheme"> & Readonly<Record<string, unknown>>;
  readonly probes: Readonly<Record<string, readonly number[]>>;
  readonly exact: string | number | undefined;
  /** The solution, at the end if the problem has `time`; of several species, the first. A flow or a structure has only `outcomes`. */
  solve(options?: Monitors): Solution;
  /** All fields of the solution, by name: once, or on each adaptive mesh, or at each stop and at the end. */
  outcomes(
    options?: Monitors & {
      readonly stops?: readonly number[];
      readonly adaptive?: Partial<Omit<AdaptiveOptions, "onStep">>;
    },
  ): Generator<DescribedOutcome, void>;
  /** The file's `exact` and `schemes` are the defaults. */
  converge(options?: ConvergenceOptions & Monitors): ConvergenceStudy;
}

/** The version of the format. A file may state it. */
export const FORMAT_VERSION = 1;

/** What a file has besides the fields of a problem. */
const OWN_FIELDS = ["$schema", "version", "title", "equation", "probes", "exact", "schemes"];

export function fileFields(equation: Equation): string[] {
  return [
    ...OWN_FIELDS,
    ...Object.keys(fieldsOf(equation)).filter((field) => field !== "onProgress" && field !== "signal"),
  ];
}

/** A file that names no equation may have all the fields of another than the usual one. */
function requireNoOtherEquation(keys: string[], usual: Equation): void {
  const fits = (equation: Equation): boolean => keys.every((key) => fileFields(equation).includes(key));
  const others = fits(usual) ? [] : (Object.keys(EQUATIONS) as Equation[]).filter(fits);
  const stranger = keys.find((key) => !fileFields(usual).includes(key));
  if (others.length > 0)
    throw new CovolumeError(
      "unknown-name",
      `problem has no field "${stranger}". Add "equation: ${others.join('" or "equation: ')}".`,
    );
}

function withOverrides(own: unknown, overrides: unknown): Constants {
  const stated = check(record, own ?? {}, "parameters");
  const given = check(record, overrides ?? {}, "readProblem: parameters");
  for (const name of Object.keys(given))
    findNamed(new Map(Object.keys(stated).map((key) => [key, true])), name.normalize(), "parameter", "Cannot set it");
  return readParameters({
    ...stated,
    ...Object.fromEntries(Object.entries(given).map(([name, value]) => [name.normalize(), value])),
  });
}

function readSchemes(
  given: unknown,
  constants: Constants,
  at: <Result>(base: FieldPath, action: () => Result) => Result,
): ConvergenceOptions["schemes"] {
  const read = (entry: unknown, key: string | number): Scheme =>
    at(["schemes", key], () => readScheme(entry, constants, "scheme"));
  if (given === undefined || Array.isArray(given)) return given?.map(read);
  return mapRecord(
    at([], () => check(record, given, "schemes")),
    read,
  ) as Record<string, Scheme>;
}

/** An error ends the run before the mesh's warnings are shown, and one of those may be its cause. */
function explainingLostNames(mesh: Mesh, action: () => void): void {
  try {
    action();
  } catch (error) {
    const cause = mesh.warnings.find(({ code }) => code === "lost-names");
    if (cause && error instanceof CovolumeError && error.code === "unknown-name") error.message += ` ${cause.message}`;
    throw error;
  }
}

/** Reads a problem from YAML or JSON, builds its mesh, and checks all that can be checked without solving. */
export function readProblem(content: FileContent, options: ReadProblemOptions = {}): ProblemFile {
  const settings = checkFields(
    {
      name: v.optional(v.string("must be text")),
      readFile: v.optional(callable<(path: string) => FileContent>()),
      parameters: v.optional(record),
    },
    options,
    "readProblem",
  );
  const { name = "The problem file", readFile } = settings;
  const document = readDocument(content, name);
  const at = <Result>(base: FieldPath, action: () => Result): Result => inFile(document, name, base, action);

  return at([], () => {
    if (!isRecord(document.value))
      throw invalid("a problem", 'must be a list of fields such as "mesh: ..."', document.value);
    const { version = FORMAT_VERSION } = document.value;
    if (Number(version) !== FORMAT_VERSION) {
      throw new CovolumeError(
        "unsupported",
        `version must be ${FORMAT_VERSION}, the format that this release of covolume reads.`,
      );
    }
    const usual = "species" in document.value ? "system" : "scalar";
    const equation = check(oneOf(Object.keys(EQUATIONS) as Equation[]), document.value.equation ?? usual, "equation");
    if (document.value.equation === undefined) requireNoOtherEquation(Object.keys(document.value), equation);
    const fields = checkNames(fileFields(equation), document.value, "problem");
    const constants = withOverrides(fields.parameters, settings.parameters);
    const mesh = meshOfProblem(fields.mesh, { constants, readFile, at });
    const stated = Object.fromEntries(
      Object.entries(fields).filter(([field]) => ![...OWN_FIELDS, "mesh"].includes(field)),
    );
    const plain = converted(stated, objectOf(fieldsOf(equation)), "", constants, mesh.dimension) as typeof stated;
    const withScheme = (entry: unknown, species: string): unknown =>
      mapRecord(entry, (given, field) =>
        field === "scheme" ? at(["species", species, field], () => readScheme(given, constants, field)) : given,
      );
    const problem = {
      ...plain,
      ...("data" in plain && { data: withFiles(plain.data, { constants, readFile, at }) }),
      ...("species" in plain && { species: mapRecord(plain.species, withScheme) }),
      mesh,
      parameters: Object.fromEntries(constants),
      scheme:
        fields.scheme === undefined ? undefined : at(["scheme"], () => readScheme(fields.scheme, constants, "scheme")),
    };
    explainingLostNames(mesh, () => checkStated(equation, problem));

    const probes = mapRecord(check(record, fields.probes ?? {}, "probes"), (given, probe) => {
      const field = `probes.${probe}`;
      const point = Array.from(
        checkNumbers([withNumbers(given, constants, field, true)].flat(), field, mesh.dimension),
      );
      locate({ mesh, isCurved: false }, point, undefined, field);
      return point;
    }) as ProblemFile["probes"];
    const exact = fields.exact as ProblemFile["exact"];
    if (exact !== undefined && (!EQUATIONS[equation].isSingle || fields.modes !== undefined))
      throw new CovolumeError("conflict", "exact is for one unknown, and this problem has several.");
    if (exact !== undefined) readScalar(exact, readContext(problem, mesh), "exact");
    const title =
      (fields.title ?? undefined) === undefined
        ? undefined
        : String(check(v.union([v.string(), v.number()], "must be text"), fields.title, "title"));
    const schemes = readSchemes(fields.schemes, constants, at);
    const anything = v.optional(v.unknown());
    function* outcomes(given: unknown = {}): Generator<DescribedOutcome, void> {
      const { stops, adaptive, ...monitors } = checkFields(
        { onProgress: anything, signal: anything, stops: anything, adaptive: v.optional(record) },
        given,
        "outcomes",
      );
      const whole = {
        ...problem,
        ...monitors,
        ...(adaptive && { adaptive: { ...(problem as { adaptive?: object }).adaptive, ...adaptive } }),
      };
      if (adaptive && equation !== "scalar")
        throw new CovolumeError(
          "unsupported",
          `Only a scalar problem is refined to a tolerance, and this one has the equation ${equation}.`,
        );
      if (adaptive) at([], () => checkStated(equation, whole));
      const all = at([], () => outcomesOf(equation, whole, checkNumbers(stops ?? [], "outcomes: stops")));
      try {
        for (let next = at([], () => all.next()); !next.done; next = at([], () => all.next())) yield next.value;
      } finally {
        all.return();
      }
    }
    return {
      title,
      equation,
      problem,
      probes,
      exact,
      outcomes,
      solve(monitors = {}) {
        let last: DescribedOutcome | undefined;
        for (last of outcomes(checkNames(["onProgress", "signal"], monitors, "solve")));
        if (last?.eigenvalues)
          throw new CovolumeError("unsupported", "Modes are several fields. Take them from outcomes().");
        if (last?.result)
          throw new CovolumeError(
            "unsupported",
            `A ${equation} problem has no scalar solution. Take its result from outcomes().`,
          );
        return Object.values((last as DescribedOutcome).fields)[0] as Solution;
      },
      converge: ({ onProgress, signal, ...study } = {}) =>
        at([], () => {
          if (equation !== "scalar")
            throw new CovolumeError(
              "unsupported",
              `converge takes scalar problems, and this one has the equation ${equation}.`,
            );
          return converge(
            {
              ...Object.fromEntries(Object.entries(problem).filter(([field]) => field !== "adaptive")),
              onProgress,
              signal,
            } as TimeProblem,
            {
              ...study,
              exact: study.exact ?? exact,
              schemes: study.schemes ?? schemes,
            },
          );
        }),
    };
  });
}
