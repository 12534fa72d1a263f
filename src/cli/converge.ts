import type { Command } from "commander";
import type { ConvergenceStudy } from "../analysis/convergence.js";
import { csvLines } from "../io/csv.js";
import { readScheme } from "../io/problem/values.js";
import { numberIn } from "../io/text.js";
import type { Scheme } from "../model/scheme.js";
import type { PlotOptions } from "../plot/index.js";
import { checkOutputs, openProblem } from "./files.js";
import { type Content, writeOutputs } from "./outputs.js";
import {
  assignment,
  collect,
  type CommonOptions,
  numberArgument,
  pictureOptions,
  withCommonOptions,
} from "./options.js";
import { picture } from "./pictures.js";
import { print, table, toJson, warn, withProgress } from "./terminal.js";

interface Options extends CommonOptions, Pick<PlotOptions, "norm"> {
  readonly levels?: number;
  readonly exact?: string;
  readonly scheme?: string[];
}

const FORMATS = ["svg", "png", "csv", "json"];
const SPECIAL = ["averages", "values", "slopes"] as const;
const NORMS = ["l2", "h1", "max"] as const;

/** Reads "fve", "fve,fem" or "fve:degree=2,quadrature=6". */
function schemesIn(text: string): Scheme[] {
  return text.split(/,(?![^,:]*=)/).map((entry) => {
    const [name, settings] = entry.split(":");
    const options = (settings?.split(",") ?? [])
      .map(assignment)
      .map(([option, value]) => [option, numberIn(value) ?? value]);
    return readScheme({ name: name.trim(), ...Object.fromEntries(options) }, new Map(), "--scheme");
  });
}

function describe({ reference, series }: ConvergenceStudy): string {
  const tables = series.map(({ name, rows }) => {
    const lines = rows.map(({ cells, unknowns, size, errors, orders, milliseconds }) => [
      ...[String(cells), String(unknowns), size.toExponential(2)],
      ...NORMS.flatMap((norm) => [errors[norm].toExponential(3), orders[norm]?.toFixed(2) ?? "-"]),
      milliseconds.toFixed(0),
    ]);
    const special = rows.flatMap(({ cells, superconvergence: found }) =>
      found
        ? [
            [
              String(cells),
              ...SPECIAL.flatMap((kind) => [
                found.errors[kind].toExponential(3),
                found.orders[kind]?.toFixed(2) ?? "-",
              ]),
            ],
          ]
        : [],
    );
    const heading = ["cells", "cell means", "order", "at its points", "order", "slopes", "order"];
    const more = special.length > 0 ? `\n\n${table([heading, ...special], 0)}` : "";
    return `${name}\n${table([["cells", "unknowns", "size", "L2", "order", "H1", "order", "max", "order", "ms"], ...lines], 0)}${more}`;
  });
  return [
    reference === "exact" ? "Errors against the exact solution" : "Differences from the next finer mesh",
    ...tables,
  ].join("\n\n");
}

function toCsv({ series }: ConvergenceStudy): string {
  const heading = ["scheme", "cells", "unknowns", "size", ...NORMS.flatMap((norm) => [norm, `${norm} order`])];
  const lines = series.flatMap(({ name, rows }) =>
    rows.map(({ cells, unknowns, size, errors, orders }) => [
      name,
      cells,
      unknowns,
      size,
      ...NORMS.flatMap((norm) => [errors[norm], orders[norm] ?? ""]),
    ]),
  );
  return csvLines([heading, ...lines]);
}

async function run(path: string, options: Options): Promise<void> {
  const { out = [], levels, exact, norm } = options;
  const file = openProblem(path, options.set ?? {});
  checkOutputs(out, FORMATS);
  const schemes = options.scheme?.flatMap(schemesIn);
  const study = withProgress((onProgress) => file.converge({ levels, exact, schemes, onProgress }));
  const render = async (format: string): Promise<Content> => {
    if (format === "json" || format === "csv") return format === "json" ? toJson(study) : toCsv(study);
    return picture(format, study, { ...pictureOptions(options, file.title), norm });
  };
  await writeOutputs(out, render);
  if (options.json) return void process.stdout.write(toJson(study));
  print(describe(study));
  warn([...file.problem.mesh.warnings, ...study.warnings]);
}

export function addConverge(program: Command): void {
  const command = program.command("converge").description("refine the mesh, and print errors and observed orders");
  withCommonOptions(command.argument("<file>", "a problem in YAML or JSON; - is standard input"), FORMATS)
    .option("--levels <count>", "how many meshes (default: 4)", numberArgument)
    .option(
      "--exact <expression>",
      "the solution to derive the source and the boundary data from, in place of the file's",
    )
    .option("--scheme <name[:option=value,...]>", "a scheme to compare (repeatable)", collect)
    .option("--norm <name>", "the error that pictures show: l2, h1 or max (default: the first two)")
    .action(run);
}
