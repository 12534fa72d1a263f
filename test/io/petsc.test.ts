import { fem, fve, interval, lobattoFd, type Problem, rectangle, solve } from "covolume";
import { readPetsc, writePetsc } from "covolume/io";
import { csr, factorize } from "covolume/linalg";
import { execFileSync, spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { expectError } from "../support/checks.js";
import { scratchFolder } from "../support/command.js";

const heated = {
  mesh: rectangle({ cells: 40, shape: "triangle" }),
  diffusion: "1 + x*y",
  source: 1,
  boundary: { left: { value: "y" }, top: { transfer: 2, ambient: 0 } },
};

function vectorFile(values: ArrayLike<number>, start = 8) {
  const file = Buffer.alloc(start + 8 * values.length);
  file.writeInt32BE(1211214);
  file.writeInt32BE(values.length, start - 4);
  Array.from(values, (value, index) => file.writeDoubleBE(value, start + 8 * index));
  return file;
}

/** Stands in for PETSc. */
function solutionOf(bytes: Uint8Array) {
  const file = Buffer.from(bytes);
  let place = 0;
  const integers = (length: number) => Array.from({ length }, () => file.readInt32BE((place += 4) - 4));
  const doubles = (length: number) => Array.from({ length }, () => file.readDoubleBE((place += 8) - 8));
  const [kind, size, , count] = integers(4);
  const rowStart = integers(size).reduce((starts, length, row) => [...starts, starts[row] + length], [0]);
  const matrix = csr({ rowStart, columns: integers(count), values: doubles(count) });
  expect([kind, ...integers(2)]).toEqual([1211216, 1211214, size]);
  return factorize(matrix).solve(doubles(size));
}

test.each([
  heated,
  { ...heated, mesh: rectangle({ cells: 6 }), scheme: fve({ degree: 2 }), velocity: [1, 2] },
  { mesh: rectangle({ cells: 8 }), scheme: fem(), diffusion: 1, source: "x - 0.5" },
  {
    mesh: interval({ cells: 9 }),
    diffusion: 1,
    interfaces: [{ at: 0.3, resistance: 1e-6 }],
    boundary: { left: { value: 1 }, right: { value: 0 } },
  },
] as Problem[])("a system goes out, and its solution comes back as a field (%#)", (problem) => {
  const values = solutionOf(writePetsc(problem));
  const own = solve(problem);
  for (const start of [8, 12]) {
    const u = readPetsc(vectorFile(values, start), problem);
    expect([...u.values]).toEqual([...own.values].map((value) => expect.closeTo(value, 10)));
    expect(u.outflow("left")).toBeCloseTo(own.outflow("left"), 8);
    expect(u.report).toMatchObject({ solver: "petsc", residual: expect.closeTo(0, 10) });
  }
});

test("a vector that is not the solution is refused, and so is a problem that is not one system", () => {
  const values = solutionOf(writePetsc(heated));
  const rough = vectorFile(values.map((value) => Math.fround(value)));
  expectError(() => readPetsc(rough, heated), "not-converged", "this problem: the relative residual is");
  expect(readPetsc(rough, { ...heated, solver: { tolerance: 1e-4 } }).report.residual).toBeGreaterThan(1e-9);
  expectError(() => readPetsc(vectorFile(values), { ...heated, source: 2 }), "not-converged", "does not solve");
  expectError(() => readPetsc(vectorFile([1, 2]), heated), "invalid-file", "2 values, but the problem has 1681");
  expectError(() => readPetsc(vectorFile([1, NaN]), heated), "invalid-file", "entry 1 is NaN");
  expectError(() => readPetsc(vectorFile(values).subarray(0, -3), heated), "invalid-file", "real doubles has");
  expectError(() => readPetsc(writePetsc(heated), heated), "invalid-file", "starts with a matrix");
  expectError(() => readPetsc(new ArrayBuffer(0), heated), "invalid-file", "does not start with a vector");
  expectError(() => readPetsc("text" as never, heated), "invalid-input", "must be bytes");
  expectError(() => writePetsc({ ...heated, diffusion: ({ u }) => 1 + u * u }), "unsupported", "depends on u");
  expectError(() => writePetsc({ ...heated, scheme: lobattoFd() }), "unsupported", "lobattoFd");
  expectError(() => writePetsc({ mesh: heated.mesh, diffusion: 1, velocity: [1, 0] }), "unsupported", "several");
  expectError(() => writePetsc({ ...heated, solver: { method: "lu" } }), "conflict", "solver.method");
});

const hasPetsc = !spawnSync("mpiexec", ["--version"]).error;
test.runIf(hasPetsc && spawnSync("/usr/bin/python3", ["-c", "import petsc4py"]).status === 0)(
  "the example solves with PETSc on two ranks, and gets our answer",
  () => {
    const output = execFileSync(process.execPath, ["dist/examples/petsc/main.js", "40", scratchFolder()], {
      encoding: "utf8",
      // What Open MPI asks for in a container, where the user is root and the cores are few.
      env: {
        ...process.env,
        OMPI_ALLOW_RUN_AS_ROOT: "1",
        OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: "1",
        OMPI_MCA_rmaps_base_oversubscribe: "1",
      },
    });
    const u = solve(heated);
    expect(output).toContain("on 2 ranks");
    expect(Array.from(output.matchAll(/= (\S+)/g), ([, value]) => Number(value))).toEqual(
      [u.at([0.5, 0.5]), u.outflow("top")].map((value) => expect.closeTo(value, 9)),
    );
  },
);
