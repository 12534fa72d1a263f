import { type Command, InvalidArgumentError } from "commander";
import { CovolumeError } from "../errors/error.js";
import { writeCsv } from "../io/csv.js";
import type { ProblemFile } from "../io/problem/read.js";
import { writeVtu } from "../io/vtu.js";
import type { PlotOptions } from "../plot/index.js";
import type { Report, Solution } from "../problems/solution.js";
import type { ErrorNorms } from "../space/error-norms.js";
import { checkOutputs, type Content, openProblem, writeOutputs } from "./files.js";
import { type CommonOptions, numberArgument, pictureOptions, withCommonOptions } from "./options.js";
import { picture } from "./pictures.js";
import { print, table, toJson, warn, withProgress } from "./terminal.js";

interface Options extends CommonOptions, Pick<PlotOptions, "arrows" | "mesh" | "dual" | "palette"> {
  readonly name?: string;
  readonly line?: number[][];
  readonly samples?: number;
}

interface Result {
  readonly probes: Record<string, number>;
  readonly outflow: Record<string, number>;
  readonly error?: ErrorNorms;
  readonly report: Report;
}

const FORMATS = ["svg", "png", "vtu", "csv", "json"];

function lineArgument(text: string): number[][] {
  const ends = text.split(":");
  if (ends.length !== 2) throw new InvalidArgumentError("Write it as x,y:x,y, or in 1D as x:x.");
  return ends.map((end) => end.split(",").map(numberArgument));
}

function resultOf({ problem, probes, exact }: ProblemFile, solution: Solution): Result {
  const { mesh, report } = solution;
  const names = mesh.groups.filter(({ kind }) => kind === "boundary").map(({ name }) => name);
  if (problem.boundary?.["*"]) names.push("*");
  return {
    probes: Object.fromEntries(Object.entries(probes).map(([name, point]) => [name, solution.at(point)])),
    outflow: Object.fromEntries(names.map((name) => [name, solution.outflow(name)])),
    ...(exact !== undefined && { error: solution.error(exact) }),
    report: { ...report, warnings: [...mesh.warnings, ...report.warnings] },
  };
}

function describe(title: string | undefined, { probes, outflow, error = {} as ErrorNorms, report }: Result): string {
  const section = (heading: string, values: object, digits: number): string[] => {
    const rows = Object.entries(values).map(([name, value]: [string, number]) => [
      name,
      value === 0 ? "0" : value.toPrecision(digits),
    ]);
    return rows.length > 0 ? [`${heading}\n${table(rows)}`] : [];
  };
  const steps = report.iterations > 0 ? ` in ${report.iterations} iterations` : "";
  const summary = `${report.unknowns} unknowns, solved by ${report.solver}${steps}, residual ${report.residual.toExponential(1)}, ${report.timings.total.toFixed(0)} ms`;
  return [
    ...(title ? [title] : []),
    ...section("Probes", probes, 7),
    ...section("Outflow", outflow, 7),
    ...section("Error", error, 3),
    summary,
  ].join("\n\n");
}

/** Refuses an option that no output would use. */
function checkUse(options: Options, formats: string[]): void {
  const users = {
    arrows: "svg png",
    mesh: "svg png",
    dual: "svg png",
    palette: "svg png",
    line: "csv",
    samples: "csv",
    name: "svg png vtu csv",
  };
  for (const [option, list] of Object.entries(users)) {
    if (options[option as keyof Options] === undefined || formats.some((format) => list.includes(format))) continue;
    throw new CovolumeError(
      "conflict",
      `--${option} needs --out with a file that ends in .${list.replaceAll(" ", " or .")}.`,
    );
  }
}

async function run(path: string, options: Options): Promise<void> {
  const { out = [], name, line, samples, arrows, mesh, dual, palette } = options;
  const file = openProblem(path, options.set ?? {});
  const formats = checkOutputs(out, FORMATS);
  checkUse(options, formats);
  const solution = withProgress((onProgress) => file.solve({ onProgress }));
  const result = resultOf(file, solution);
  const render = async (format: string): Promise<Content> => {
    if (format === "json") return toJson(result);
    if (format === "vtu") return writeVtu(solution, { name });
    if (format === "csv") return writeCsv(solution, { name, from: line?.[0], to: line?.[1], samples });
    return picture(format, solution, {
      ...pictureOptions(options, file.title),
      label: name,
      arrows,
      mesh,
      dual,
      palette,
    });
  };
  await writeOutputs(out, render);
  if (options.json) return void process.stdout.write(toJson(result));
  print(describe(file.title, result));
  warn(result.report.warnings);
}

export function addSolve(program: Command): void {
  const command = program.command("solve").description("solve a problem, and print its probes and outflows");
  withCommonOptions(command.argument("<file>", "a problem in YAML or JSON; - is standard input"), FORMATS)
    .option("--name <text>", "what the solution is called in files and pictures (default: u)")
    .option("--arrows", "draw the flux")
    .option("--mesh", "draw the cells")
    .option("--dual", "draw the control volumes")
    .option("--palette <name>", "viridis, inferno, blues, greys or diverging")
    .option(
      "--line <from:to>",
      "fill a .csv with samples along a line, such as 0,0:1,0.5, and not with the nodes",
      lineArgument,
    )
    .option("--samples <count>", "how many samples the line has (default: 101)", numberArgument)
    .action(run);
}
