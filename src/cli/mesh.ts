import { type Command, Option } from "commander";
import { CovolumeError } from "../errors/error.js";
import { formatNumber } from "../errors/wording.js";
import { writeGmsh } from "../io/gmsh/write.js";
import { readMesh } from "../io/mesh/read.js";
import { writeVtu } from "../io/vtu.js";
import type { Touching } from "../mesh/contact.js";
import type { Mesh } from "../mesh/mesh.js";
import type { PlotOptions } from "../plot/index.js";
import { checkOutputs, isMesh, openProblem, readInput } from "./files.js";
import { type CommonOptions, numberArgument, pictureOptions, sliceArgument, withCommonOptions } from "./options.js";
import { type Content, writeOutputs } from "./outputs.js";
import { picture } from "./pictures.js";
import { print, table, toJson, warn } from "./terminal.js";

interface Options extends CommonOptions {
  readonly refine?: number;
  readonly touching?: Touching;
  readonly dual?: boolean;
  readonly slice?: PlotOptions["slice"];
}

const FORMATS = ["svg", "png", "msh", "vtu", "json"];

function describe({ dimension, pointCount, cellCount, measure, quality, groups }: Mesh): string {
  const { shortestEdge, longestEdge, smallestAngle, largestAngle } = quality;
  const facts = [
    ["points", String(pointCount)],
    ["cells", String(cellCount)],
    [["length", "area", "volume"][dimension - 1], formatNumber(measure)],
    ["edges", `${formatNumber(shortestEdge)} to ${formatNumber(longestEdge)}`],
    ...(smallestAngle === undefined
      ? []
      : [["angles", `${smallestAngle.toFixed(1)} to ${largestAngle?.toFixed(1)} degrees`]]),
  ];
  const parts = groups.map((group) => [group.name, group.kind, String(group.count), formatNumber(group.measure)]);
  const names =
    parts.length > 0
      ? `Named parts\n${table([["name", "kind", "count", "measure"], ...parts], 2)}`
      : "It has no named parts.";
  return `A ${dimension}D mesh\n${table(facts, 2)}\n\n${names}`;
}

async function run(path: string, options: Options): Promise<void> {
  const { out = [], refine = 0, dual, slice, touching } = options;
  const content = readInput(path);
  const file = isMesh(path, content) && !options.set ? undefined : openProblem(path, options.set ?? {}, content);
  if (file && touching)
    throw new CovolumeError("conflict", "--touching is for a mesh file. In a problem, write it beside mesh.file.");
  const mesh = (file?.problem.mesh ?? readMesh(content, { touching })).refined(refine);
  checkOutputs(out, FORMATS);
  const json = (): string => toJson({ ...mesh, measure: mesh.measure, quality: mesh.quality, groups: mesh.groups });
  const render = async (format: string): Promise<Content> => {
    if (format === "json") return json();
    if (format === "msh" || format === "vtu") return format === "msh" ? writeGmsh(mesh) : writeVtu(mesh);
    return picture(format, mesh, { ...pictureOptions(options, file?.title), dual, slice });
  };
  await writeOutputs(out, render);
  if (options.json) return void process.stdout.write(json());
  print(describe(mesh));
  warn(mesh.warnings);
}

export function addMesh(program: Command): void {
  const command = program.command("mesh").description("print the counts, names and quality of a mesh");
  withCommonOptions(
    command.argument("<file>", "a mesh (.msh .inp .mesh .vtk .vtu), or a problem; - is standard input"),
    FORMATS,
  )
    .option("--refine <times>", "halve every edge first", numberArgument)
    .addOption(
      new Option("--touching <what>", "join cells that touch without sharing points, or keep them apart").choices([
        "join",
        "apart",
      ]),
    )
    .option("--dual", "draw the control volumes")
    .option("--slice <axis=place>", "the plane that a 3D picture shows, such as z=0.5", sliceArgument)
    .action(run);
}
