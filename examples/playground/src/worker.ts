// All solving and drawing happens here, so that the page never waits.
import { expose, transfer } from "comlink";
import { CovolumeError, fem, fve } from "covolume";
import { type ProblemFile, readMesh, readProblem } from "covolume/io";
import { parse, stringify } from "yaml";
import type { Project } from "./link";
import { draw, Run, type Size, type View } from "./run";
import { measure } from "./speed";

let run: Run | undefined;

function read({ text, files }: Project): ProblemFile {
  const readFile = (path: string): Uint8Array => {
    const content = files.get(path);
    if (content) return content;
    throw new CovolumeError("invalid-file", `There is no file ${JSON.stringify(path)} here. Drop it on the page.`);
  };
  return readProblem(text, { name: "Problem", readFile });
}

const service = {
  open(project: Project): void {
    const file = read(project);
    run?.close();
    run = new Run(file);
  },
  advance: () => run?.advance(),
  picture: (view: View) => run?.picture(view),
  probe: (x: number, y: number) => run?.probe(x, y),
  export: (format: string, view: View) => run?.export(format, view),

  compare(project: Project, size: Size): ImageBitmap[] {
    const file = read(project);
    const schemes = "schemes" in (parse(project.text) as object) ? undefined : [fve(), fem(), fve({ degree: 2 })];
    // The first solves would be charged for warming up.
    file.converge({ schemes, levels: 2 });
    const study = file.converge({ schemes, levels: file.problem.mesh.cellCount > 1000 ? 3 : 4 });
    const bitmaps = (["size", "time"] as const).map(
      (against) =>
        draw(study, { ...size, height: Math.max(200, Math.round(0.58 * size.height)), norm: "l2", against }).bitmap,
    );
    return transfer(bitmaps, bitmaps);
  },

  /** A problem to start from, with the names that a mesh has. */
  starter(name: string, content: Uint8Array): string {
    const { groups } = readMesh(content);
    const names = (kind: string): string[] => groups.filter((group) => group.kind === kind).map((group) => group.name);
    const regions = names("region");
    const [first = "*", ...others] = names("boundary");
    return (
      stringify({
        mesh: name,
        diffusion: 1,
        source: 1,
        ...(regions.length > 1 && { regions: Object.fromEntries(regions.map((region) => [region, {}])) }),
        boundary: Object.fromEntries([first, ...others.slice(0, 1)].map((boundary) => [boundary, { value: 0 }])),
      }) + (others.length > 1 ? `# Further boundaries: ${JSON.stringify(others.slice(1))}\n` : "")
    );
  },

  measure,
};

export type Service = typeof service;

// An Error would cross with its message alone, and lose its line.
expose(
  Object.fromEntries(
    Object.entries(service).map(([name, call]) => [
      name,
      (...given: never[]) => {
        try {
          return (call as (...all: never[]) => unknown)(...given);
        } catch (error) {
          throw error instanceof CovolumeError ? { message: error.message, line: error.line } : error;
        }
      },
    ]),
  ),
);
