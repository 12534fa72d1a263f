// What the command says of a solution.
import { EQUATIONS, type Totals } from "../equations/registry.js";
import type { DescribedOutcome, Outcome } from "../io/problem/outcomes.js";
import type { ProblemFile } from "../io/problem/read.js";
import type { Solution } from "../model/solution.js";
import type { Report, TimeReport } from "../solvers/snapshot.js";
import { componentNames } from "../space/vector-field.js";
import { oneLine, table } from "./terminal.js";

/** A number, or one for each field by name. A vector has several. */
type Reading = number | number[] | Record<string, number | number[]>;

export interface Readings {
  readonly time?: number;
  readonly eigenvalues?: number[];
  readonly probes: Record<string, Reading>;
  readonly outflow?: Record<string, Reading>;
  /** That of a fluid on each boundary, and that of each boundary on a solid. */
  readonly force?: Record<string, Reading>;
  readonly reaction?: Record<string, Reading>;
}

export interface Result extends Readings {
  readonly error?: Record<string, number>;
  /** At each stop and at the end, if there are stops. */
  readonly history?: Readings[];
  readonly adaptive?: Outcome["adaptive"];
  readonly report: Report & Partial<TimeReport>;
}

export function readingsOf(
  { problem, probes, equation }: ProblemFile,
  { eigenvalues, time, fields, totals }: DescribedOutcome,
): Readings {
  const at = (point: readonly number[]): Reading => {
    // A species may live on a part of the mesh.
    const living = Object.entries(fields).filter(
      ([, field]) => equation !== "system" || !Number.isNaN(field.sample(point)[0]),
    );
    const values = living.map(([name, field]) => [name, field.at(point)] as const);
    return EQUATIONS[equation].isSingle && !eigenvalues ? values[0][1] : Object.fromEntries(values);
  };
  const groups = Object.values(fields).flatMap(({ mesh }) => mesh.groups);
  const names = [...new Set(groups.filter(({ kind }) => kind === "boundary").map(({ name }) => name))];
  if ((problem.boundary as Record<string, unknown> | undefined)?.["*"]) names.push("*");
  // A solid may be held at marked points.
  for (const name of problem.mesh.sets.marker.keys())
    if ((problem.boundary as Record<string, unknown> | undefined)?.[name] && !names.includes(name)) names.push(name);
  const byName = names.map((name) => ({ name, ...totals(name) }));
  const kinds = Object.keys(totals("*")) as (keyof Totals)[];
  return {
    ...(time !== undefined && { time }),
    ...(eigenvalues && { eigenvalues: Array.from(eigenvalues) }),
    probes: Object.fromEntries(Object.entries(probes).map(([name, point]) => [name, at(point)])),
    ...Object.fromEntries(kinds.map((kind) => [kind, Object.fromEntries(byName.map((own) => [own.name, own[kind]]))])),
  };
}

export function resultOf(
  { problem, exact }: ProblemFile,
  { fields, report, adaptive }: DescribedOutcome,
  history: Readings[],
): Result {
  return {
    ...history[history.length - 1],
    ...(exact !== undefined && { error: { ...(Object.values(fields)[0] as Solution).error(exact) } }),
    ...(history.length > 1 && { history }),
    ...(adaptive && { adaptive }),
    report: { ...report, warnings: [...problem.mesh.warnings, ...report.warnings] },
  };
}

const show = (value: number, digits = 7): string => (value === 0 ? "0" : value.toPrecision(digits));

function flattened(readings: Record<string, Reading>, dimension: number): [string, number][] {
  return Object.entries(readings).flatMap(([name, reading]): [string, number][] => {
    if (typeof reading === "number") return [[name, reading]];
    if (Array.isArray(reading))
      return reading.map((value, index) => [`${name} ${componentNames(reading.length, dimension)[index]}`, value]);
    return flattened(reading, dimension).map(([field, value]) => [`${name}, ${field}`, value]);
  });
}

export function describe(
  title: string | undefined,
  {
    eigenvalues = [],
    time,
    probes,
    outflow = {},
    force = {},
    reaction = {},
    error = {},
    history,
    adaptive,
    report,
  }: Result,
  dimension: number,
): string {
  const section = (heading: string, readings: Record<string, Reading>, digits?: number): string[] => {
    const rows = flattened(readings, dimension).map(([name, value]) => [name, show(value, digits)]);
    return rows.length > 0 ? [`${heading}\n${table(rows)}`] : [];
  };
  const course = history?.map((each) => [
    String(Number(each.time?.toPrecision(7))),
    ...flattened(each.probes, dimension).map(([, value]) => show(value)),
  ]);
  const heading = ["t", ...flattened(probes, dimension).map(([name]) => name)];
  const when = time === undefined ? "" : ` at t = ${time}`;
  const work =
    time === undefined
      ? `${report.iterations > 0 ? ` in ${report.iterations} iterations` : ""}, residual ${report.residual.toExponential(1)}`
      : ` in ${report.steps} steps`;
  return [
    ...(title ? [oneLine(title.trim().replace(/\s*\n\s*/g, " "))] : []),
    ...section("Eigenvalues", Object.fromEntries(eigenvalues.map((value, index) => [`mode${index + 1}`, value]))),
    ...(course && heading.length > 1
      ? [`Probes\n${table([heading, ...course], 0)}`]
      : section(`Probes${when}`, probes)),
    ...section(`Outflow${when && " over the last step"}`, outflow),
    ...section("Force of the fluid", force),
    ...section("Force on the body", reaction),
    ...section(`Error${when}`, error, 3),
    ...(adaptive
      ? [
          [
            `After ${adaptive.history.length} meshes, the error in energy is ${adaptive.guaranteed ? "at most" : "about"} ${show(adaptive.bound, 3)}.`,
            ...adaptive.caveats,
          ].join(" "),
        ]
      : []),
    `${report.unknowns} unknowns, ${report.solver === "none" ? "advanced explicitly" : `solved by ${report.solver}`}${work}, ${report.timings.total.toFixed(0)} ms`,
  ].join("\n\n");
}
