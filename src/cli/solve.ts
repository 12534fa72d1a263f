import { type Command, InvalidArgumentError } from "commander";
import { basename } from "node:path";
import { CovolumeError } from "../errors/error.js";
import { check, wholeNumber } from "../errors/validate.js";
import { findNamed } from "../errors/wording.js";
import { writeCsv } from "../io/csv.js";
import type { DescribedOutcome, Outcome } from "../io/problem/outcomes.js";
import type { ProblemFile } from "../io/problem/read.js";
import { type SeriesMemory, vtuText, writePvd, writeVtu } from "../io/vtu.js";
import type { PlotOptions, Plottable } from "../plot/index.js";
import type { TimeOptions } from "../solvers/time/options.js";
import type { Field } from "../space/field.js";
import { NodalVectorField } from "../space/vector-field.js";
import { checkOutputs, openProblem } from "./files.js";
import { type CommonOptions, numberArgument, pictureOptions, sliceArgument, withCommonOptions } from "./options.js";
import { type Content, openSpool, writeOutputs } from "./outputs.js";
import { picture } from "./pictures.js";
import { describe, type Readings, readingsOf, resultOf } from "./results.js";
import { print, toJson, warn, withProgress } from "./terminal.js";

interface Options
  extends CommonOptions, Pick<PlotOptions, "arrows" | "mesh" | "dual" | "palette" | "slice" | "magnify"> {
  readonly tolerance?: number;
  readonly maxUnknowns?: number;
  readonly name?: string;
  readonly line?: number[][];
  readonly samples?: number;
  readonly field?: string;
  readonly frames?: number;
}

const FORMATS = ["svg", "png", "vtu", "pvd", "csv", "json"];

function lineArgument(text: string): number[][] {
  const ends = text.split(":");
  if (ends.length !== 2) throw new InvalidArgumentError("Write it as x,y:x,y, or in 1D as x:x.");
  return ends.map((end) => end.split(",").map(numberArgument));
}

/** The ends of `frames` equal parts of the run; without it, none but the problem's own stops. */
function stopsOf({ problem }: ProblemFile, frames: number | undefined, isSeries: boolean): number[] {
  const time = problem.time as TimeOptions | undefined;
  if (!time && (isSeries || frames !== undefined))
    throw new CovolumeError("conflict", `${isSeries ? "A .pvd file" : "--frames"} needs a problem with time.`);
  const count = check(wholeNumber(0, 100_000), frames ?? (isSeries && !time?.stops ? 20 : 0), "--frames");
  const { start = 0, end = 0 } = time ?? {};
  return Array.from({ length: count }, (_, index) => start + ((index + 1) / count) * (end - start));
}

/** Refuses an option that no output would use. */
function checkUse(options: Options, formats: string[]): void {
  const users = {
    arrows: "svg png",
    mesh: "svg png",
    dual: "svg png",
    palette: "svg png",
    slice: "svg png",
    magnify: "svg png",
    line: "csv",
    samples: "csv",
    name: "svg png vtu pvd csv",
    field: "svg png vtu pvd csv",
  };
  for (const [option, list] of Object.entries(users)) {
    if (options[option as keyof Options] === undefined || formats.some((format) => list.includes(format))) continue;
    throw new CovolumeError(
      "conflict",
      `--${option} needs --out with a file that ends in .${list.replaceAll(" ", " or .")}.`,
    );
  }
}

/** The components of a vector go by names such as stress.xx. */
function withComponents(fields: Outcome["fields"]): Map<string, Outcome["fields"][string]> {
  const components = Object.entries(fields).flatMap(([name, field]) =>
    field instanceof NodalVectorField
      ? field.components.map((component, index) => [`${name}.${field.suffixes[index]}`, component] as const)
      : [],
  );
  return new Map([...Object.entries(fields), ...components]);
}

async function run(path: string, options: Options): Promise<void> {
  const {
    out = [],
    name,
    line,
    samples,
    arrows,
    mesh,
    dual,
    palette,
    slice,
    magnify,
    tolerance,
    maxUnknowns,
  } = options;
  const limits = Object.entries({ tolerance, maxUnknowns }).filter(([, value]) => value !== undefined);
  const file = openProblem(path, options.set ?? {});
  const formats = checkOutputs(out, FORMATS);
  checkUse(options, formats);
  const chosen = ({ fields }: Outcome): Outcome["fields"] => {
    const names = options.field === undefined ? Object.keys(fields) : [options.field];
    if (name !== undefined && names.length > 1)
      throw new CovolumeError("conflict", "--name needs --field, since the solution has several.");
    return Object.fromEntries(
      names.map((key) => [name ?? key, findNamed(withComponents(fields), key, "field", "--field")]),
    );
  };
  const isSeries = formats.includes("pvd");
  const history: Readings[] = [];
  const frames: Content[] = [];
  const memory: SeriesMemory = {};
  const spool = isSeries ? await openSpool(out[formats.indexOf("pvd")]) : undefined;
  const last = withProgress((onProgress) => {
    let outcome: DescribedOutcome | undefined;
    for (outcome of file.outcomes({
      onProgress,
      stops: stopsOf(file, options.frames, isSeries),
      adaptive: limits.length > 0 ? Object.fromEntries(limits) : undefined,
    })) {
      if (outcome.adaptive) history.length = 0;
      history.push(readingsOf(file, outcome));
      if (spool) frames.push(spool.add(vtuText(chosen(outcome), {}, memory)));
    }
    return outcome as DescribedOutcome;
  });
  const result = resultOf(file, last, history);
  const framePath = (series: string, index: number): string =>
    `${series.slice(0, -4)}-${String(index + 1).padStart(4, "0")}.vtu`;
  const series = new Map(
    out.flatMap((target, index) =>
      formats[index] === "pvd" ? frames.map((content, frame) => [framePath(target, frame), content] as const) : [],
    ),
  );
  checkOutputs([...series.keys()], FORMATS);
  const render = async (format: string, target: string): Promise<Content> => {
    if (format === "json") return toJson(result);
    if (format === "pvd")
      return writePvd(history.map(({ time = 0 }, index) => ({ time, file: basename(framePath(target, index)) })));
    const fields = chosen(last);
    if (format === "vtu") return series.get(target) ?? writeVtu(fields);
    if (format === "csv") return writeCsv(fields, { from: line?.[0], to: line?.[1], samples });
    const labels = Object.keys(fields);
    const shown = Object.values(fields);
    const isList = shown.length > 1 && shown[0].mesh.dimension === 1;
    const whole = options.field === undefined && last.picture ? (last.result as Plottable) : undefined;
    return picture(format, whole ?? (isList ? (shown as Field[]) : shown[0]), {
      ...pictureOptions(options, file.title),
      ...(whole ? {} : isList ? { names: labels, label: "" } : { label: labels[0] }),
      slice,
      magnify,
      arrows,
      mesh,
      dual,
      palette,
    });
  };
  await writeOutputs([...out, ...series.keys()], render);
  spool?.close();
  if (options.json) return void process.stdout.write(toJson(result));
  print(describe(file.title, result, file.problem.mesh.dimension));
  warn(result.report.warnings);
}

export function addSolve(program: Command): void {
  const command = program.command("solve").description("solve a problem, and print its probes and outflows");
  withCommonOptions(command.argument("<file>", "a problem in YAML or JSON; - is standard input"), FORMATS)
    .option("--name <text>", "what the solution is called in files and pictures (default: u)")
    .option("--field <name>", "which field of several is written (default: all, or in a 2D picture the first)")
    .option("--frames <count>", "stop at this many even times, for the probes and a .pvd series", numberArgument)
    .option("--tolerance <error>", "refine the mesh until the error in energy is below this", numberArgument)
    .option("--max-unknowns <count>", "where that gives up (default: 1000000)", numberArgument)
    .option("--slice <axis=place>", "the plane that a 3D picture shows, such as z=0.5", sliceArgument)
    .option("--magnify <factor>", "how many times larger a solid's displacement is drawn", numberArgument)
    .option("--arrows", "draw the flux or the velocity")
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
