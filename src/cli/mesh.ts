import type { Command } from "commander";
import { formatNumber } from "../errors/wording.js";
import { readGmsh } from "../io/gmsh/read.js";
import { writeGmsh } from "../io/gmsh/write.js";
import { writeVtu } from "../io/vtu.js";
import type { Mesh } from "../mesh/mesh.js";
import type { PlotOptions } from "../plot/index.js";
import { checkOutputs, type Content, openProblem, readInput, writeOutputs } from "./files.js";
import { type CommonOptions, numberArgument, pictureOptions, sliceArgument, withCommonOptions } from "./options.js";
import { picture } from "./pictures.js";
import { print, table, toJson, warn } from "./terminal.js";

interface Options extends CommonOptions {
  readonly refine?: number;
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
  const { out = [], refine = 0, dual, slice } = options;
  const file = /\.msh\d*$/i.test(path) && !options.set ? undefined : openProblem(path, options.set ?? {});
  const mesh = (file?.problem.mesh ?? readGmsh(readInput(path))).refined(refine);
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
  withCommonOptions(command.argument("<file>", "a Gmsh file (.msh), or a problem"), FORMATS)
    .option("--refine <times>", "halve every edge first", numberArgument)
    .option("--dual", "draw the control volumes")
    .option("--slice <axis=place>", "the plane that a 3D picture shows, such as z=0.5", sliceArgument)
    .action(run);
}
