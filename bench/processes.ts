// Runs our jobs and the native peers, each in a process of its own and on one thread.
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, renameSync } from "node:fs";
import type { Measured } from "./jobs.js";

const FOLDER = "output/bench";
const ONE_THREAD = { ...process.env, OMP_NUM_THREADS: "1", OMP_THREAD_LIMIT: "1", OPENBLAS_NUM_THREADS: "1" };

export type Command = readonly string[];

function succeeds(...[program, ...parameters]: Command): boolean {
  return spawnSync(program, parameters, { stdio: "ignore" }).status === 0;
}

/** The last line of JSON that a command prints. */
export function measure([program, ...parameters]: Command): Measured {
  const { stdout, stderr } = spawnSync(program, parameters, { env: ONE_THREAD, encoding: "utf8" });
  const line = stdout?.split("\n").findLast((text) => text.startsWith("{"));
  if (line === undefined) throw new Error(`${[program, ...parameters].join(" ")} failed:\n${stdout}${stderr}`);
  return JSON.parse(line) as Measured;
}

export function ours(...parameters: string[]): Command {
  return [process.execPath, "dist/bench/jobs.js", ...parameters];
}

/** How to call a peer, or what to install for it. */
export type Peer = { readonly name: string } & ({ readonly command: Command } | { readonly missing: string });

export function freefem(script = "main-job.edp"): Peer {
  const name = "FreeFEM";
  if (spawnSync("FreeFem++-nw").error) return { name, missing: "freefem++" };
  return { name, command: ["FreeFem++-nw", "-v", "0", `bench/peers/${script}`] };
}

export function gmsh(): Peer {
  mkdirSync(FOLDER, { recursive: true });
  return succeeds("gmsh", "--version") ? { name: "Gmsh", command: ours("gmsh") } : { name: "Gmsh", missing: "gmsh" };
}

/** A script that needs some modules, which Debian packs by their names. */
export function python(name: string, modules: string, script: string): Peer {
  const found = ["/usr/bin/python3", "python3"].find((program) => succeeds(program, "-c", `import ${modules}`));
  return found
    ? { name, command: [found, `bench/peers/${script}`] }
    : { name, missing: modules.replace(/\w+/g, "python3-$&") };
}

export function fenics(script = "main-job.py"): Peer {
  return python("FEniCSx", "dolfinx, meshio", script);
}

export function nativeSolver(name: string, mode: string): Peer {
  mkdirSync(FOLDER, { recursive: true });
  const isBuilt = succeeds(
    "cc",
    "-O2",
    "-o",
    `${FOLDER}/solvers`,
    "bench/peers/solvers.c",
    "-lcholmod",
    "-lumfpack",
    "-lopenblas",
  );
  return isBuilt
    ? { name, command: [`${FOLDER}/solvers`, mode] }
    : { name, missing: "a C compiler, libsuitesparse-dev and libopenblas-dev" };
}

/** A Gmsh mesh of the unit square with about a million points. It takes minutes, so it is kept. */
export function unstructuredMesh(): string | undefined {
  const path = `${FOLDER}/square.msh`;
  const draft = `${FOLDER}/draft.msh`;
  mkdirSync(FOLDER, { recursive: true });
  if (existsSync(path)) return path;
  if (!succeeds("gmsh", "-2", "-bin", "-setnumber", "size", "0.001075", "bench/peers/square.geo", "-o", draft))
    return undefined;
  renameSync(draft, path);
  return path;
}
