// The commands that help with writing a problem file.
import type { Command } from "commander";
import { existsSync } from "node:fs";
import { CovolumeError } from "../errors/error.js";
import { problemSchema } from "../io/problem/schema.js";
import { optionSchemas, SCHEMES } from "../schemes/catalogue.js";
import { checkOutputs } from "./files.js";
import { writeOutputs } from "./outputs.js";
import { print, table, toJson } from "./terminal.js";

const STARTER = `# Solve this with: covolume solve FILE --out picture.png
#
#   div(J) + advection . grad u + reaction u = source,   J = velocity u - diffusion grad u
#
version: 1
title: A plate around a hot pipe

# Constants for any expression or number below. Try: --set hot=200
parameters:
  hot: 80
  air: 20

# Or a mesh file (mesh: plate.msh), or a grid (mesh: { rectangle: { x: [0, 2], y: [0, 1], cells: [40, 20] } }).
mesh:
  triangulate:
    # Points, and edges that have names or are arcs. The unnamed edges are called "outline".
    outline:
      - [0, 0]
      - { to: [2, 0], name: base }
      - { to: [2, 1], centre: [2, 0.5] }
      - [0, 1]
    holes:
      - { centre: [0.5, 0.5], radius: 0.2, name: pipe }
    regions:
      insert: [[1, 0.35], [1.9, 0.35], [1.9, 0.65], [1, 0.65]]
    size: 0.04

# A coefficient is a number, or an expression such as "1 + x*y". Each is 0 by default.
diffusion: 2
source: 0
regions:
  insert: { diffusion: 40 }

# value, inflow, transfer with ambient, or open: true. "*" is the rest. Nothing crosses what has no condition.
boundary:
  pipe: { value: hot }
  outline: { transfer: 3, ambient: air }

# With these two lines it is solved in time:
# initial: air
# time: { end: 0.1 }

# Points at which the solution is printed.
probes:
  tip: [2.5, 0.5]

# "covolume schemes" lists the choices.
scheme: fve
`;

async function init(path: string | undefined, { force }: { force?: boolean }): Promise<void> {
  const target = path ?? "problem.yaml";
  if (target === "-") return void process.stdout.write(STARTER);
  checkOutputs([target], ["yaml", "yml"]);
  if (existsSync(target) && !force)
    throw new CovolumeError("conflict", `${target} exists. Give another name, or --force to replace it.`);
  await writeOutputs([target], () => STARTER);
  print(
    `Wrote ${target}. Now try: covolume solve ${/\s/.test(target) ? JSON.stringify(target) : target} --out picture.png`,
  );
}

function listSchemes({ json }: { json?: boolean }): void {
  const schemes = Array.from(SCHEMES.values(), (scheme) => ({
    name: scheme.name,
    summary: scheme.summary,
    options: optionSchemas(scheme),
  }));
  if (json) return void process.stdout.write(toJson(schemes));
  const entries = schemes.map(({ name, summary, options }) => {
    const rows = Object.entries(options).map(([option, { description, enum: choices }]) => {
      return [option, Array.isArray(choices) ? `${description}: ${choices.join(", ")}` : description];
    });
    return `${name}: ${summary}\n${table(rows, 2)}`.trimEnd();
  });
  print(entries.join("\n\n"));
}

export function addGuides(program: Command): void {
  program
    .command("schemes")
    .description("list the schemes and their options")
    .option("--json", "print them as JSON")
    .action(listSchemes);
  program
    .command("init")
    .description("write a commented problem file to start from")
    .argument("[file]", "its name (default: problem.yaml); - is standard output")
    .option("--force", "replace a file of that name")
    .action(init);
  program
    .command("schema")
    .description("print the JSON Schema of problem files, for an editor")
    .action(() => void process.stdout.write(toJson(problemSchema())));
}
