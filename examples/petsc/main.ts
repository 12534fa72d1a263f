// Assembles here, solves with PETSc on two ranks, and carries on here. It needs Debian's python3-petsc4py.
// The arguments are the cells along a side, and the folder for the two files.
import { rectangle } from "covolume";
import { readPetsc, writePetsc } from "covolume/io";
import { execFileSync } from "node:child_process";
import { mkdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";

const [cells = "500", folder = "output"] = process.argv.slice(2);
const system = join(folder, "system.bin");
const solution = join(folder, "solution.bin");
const problem = {
  mesh: rectangle({ cells: Number(cells), shape: "triangle" }),
  diffusion: "1 + x*y",
  source: 1,
  boundary: { left: { value: "y" }, top: { transfer: 2, ambient: 0 } },
};

await mkdir(folder, { recursive: true });
await writeFile(system, writePetsc(problem));
execFileSync("mpiexec", ["-n", "2", "/usr/bin/python3", "examples/petsc/solve.py", system, solution], {
  stdio: "inherit",
});
const u = readPetsc(await readFile(solution), problem);
console.log(`u(0.5, 0.5) = ${u.at([0.5, 0.5])}\noutflow through the top = ${u.outflow("top")}`);
