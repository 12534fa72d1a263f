import * as v from "valibot";
import { converge, type ConvergenceOptions, type ConvergenceStudy } from "../../analysis/convergence.js";
import { CovolumeError } from "../../errors/error.js";
import { check, checkFields, checkNumbers, invalid, record } from "../../errors/validate.js";
import { findNamed } from "../../errors/wording.js";
import { type Parameters, readParameters, readScalar } from "../../expression/coefficient.js";
import { PROBLEM_FIELDS, readModel } from "../../model/model.js";
import type { Problem } from "../../model/problem.js";
import type { Scheme } from "../../model/scheme.js";
import type { Solution } from "../../problems/solution.js";
import { solve } from "../../problems/solve.js";
import { locate } from "../../space/probe.js";
import type { FileContent } from "../text.js";
import { orderedRecord, readDocument } from "./document.js";
import { type FieldPath, inFile } from "./locate.js";
import { readMesh } from "./mesh.js";
import { type Constants, isRecord, readScheme, withNumbers, withTruth } from "./values.js";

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
  readonly problem: Problem;
  readonly probes: Readonly<Record<string, readonly number[]>>;
  readonly exact: string | number | undefined;
  solve(options?: Monitors): Solution;
  /** The file's `exact` and `schemes` are the defaults. */
  converge(options?: ConvergenceOptions & Monitors): ConvergenceStudy;
}

/** The version of the format. A file may state it. */
export const FORMAT_VERSION = 1;

/** What a file has besides the fields of a problem. */
const OWN_FIELDS = ["$schema", "version", "title", "probes", "exact", "schemes"];
export const FILE_FIELDS = [
  ...OWN_FIELDS,
  ...PROBLEM_FIELDS.filter((field) => field !== "onProgress" && field !== "signal"),
];

function mapRecord(value: unknown, change: (entry: unknown, key: string) => unknown): unknown {
  return isRecord(value)
    ? orderedRecord(Object.entries(value).map(([key, entry]) => [key, change(entry, key)]))
    : value;
}

function withOverrides(own: unknown, overrides: unknown): Constants {
  const [stated, given] = [
    check(record, own ?? {}, "parameters"),
    check(record, overrides ?? {}, "readProblem: parameters"),
  ];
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

/** Reads a problem from YAML or JSON, builds its mesh, and checks all that can be checked without solving. */
export function readProblem(content: FileContent, options: ReadProblemOptions = {}): ProblemFile {
  const callable = v.custom<(path: string) => FileContent>(
    (value) => typeof value === "function",
    "must be a function",
  );
  const settings = checkFields(
    { name: v.optional(v.string("must be text")), readFile: v.optional(callable), parameters: v.optional(record) },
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
    const fields = checkFields(
      Object.fromEntries(FILE_FIELDS.map((field) => [field, v.optional(v.unknown())])),
      document.value,
      "problem",
    );
    const constants = withOverrides(fields.parameters, settings.parameters);
    const mesh = readMesh(fields.mesh, { constants, readFile, at });
    const problem = {
      ...Object.fromEntries(Object.entries(fields).filter(([field]) => !OWN_FIELDS.includes(field))),
      mesh,
      parameters: Object.fromEntries(constants),
      scheme:
        fields.scheme === undefined ? undefined : at(["scheme"], () => readScheme(fields.scheme, constants, "scheme")),
      solver: withNumbers(fields.solver, constants, "solver"),
      boundary: mapRecord(fields.boundary, (condition) =>
        mapRecord(condition, (entry, key) => (key === "open" ? withTruth(entry) : entry)),
      ),
    } as Problem;
    readModel(problem);

    const probes = mapRecord(check(record, fields.probes ?? {}, "probes"), (given, probe) => {
      const field = `probes.${probe}`;
      const point = Array.from(
        checkNumbers([withNumbers(given, constants, field, true)].flat(), field, mesh.dimension),
      );
      locate({ mesh, isCurved: false }, point, undefined, field);
      return point;
    }) as ProblemFile["probes"];
    const exact = fields.exact as ProblemFile["exact"];
    if (exact !== undefined) readScalar(exact, { dimension: mesh.dimension, parameters: constants }, "exact");
    const title =
      (fields.title ?? undefined) === undefined
        ? undefined
        : String(check(v.union([v.string(), v.number()], "must be text"), fields.title, "title"));
    const schemes = readSchemes(fields.schemes, constants, at);
    const monitored = (monitors: unknown, method: string): Problem => {
      return {
        ...problem,
        ...(checkFields(
          { onProgress: v.optional(v.unknown()), signal: v.optional(v.unknown()) },
          monitors,
          method,
        ) as Monitors),
      };
    };
    return {
      title,
      problem,
      probes,
      exact,
      solve: (monitors = {}) => at([], () => solve(monitored(monitors, "solve"))),
      converge: ({ onProgress, signal, ...study } = {}) =>
        at([], () =>
          converge(monitored({ onProgress, signal }, "converge"), {
            ...study,
            exact: study.exact ?? exact,
            schemes: study.schemes ?? schemes,
          }),
        ),
    };
  });
}
