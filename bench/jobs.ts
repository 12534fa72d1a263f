// One of our timed jobs, in a process of its own so that it starts cold and its peak memory is its own. It prints what
// it measured as JSON, in seconds and megabytes. `answer` is a figure that the peer must agree with.
import {
  box,
  evolve,
  fem,
  fve,
  lobattoFd,
  type Progress,
  type Solution,
  rectangle,
  solve,
  solveStokes,
  spectralVolume,
  type Stepper,
  triangulate,
} from "covolume";
import { readGmsh } from "covolume/io";
import { cg, factorize, solveBanded, solveTridiagonal } from "covolume/linalg";
import { useThreads } from "covolume/threads";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { withScope } from "../bindings/blocks.js";
import { readModel } from "../src/model/model.js";
import { assemblerOf, MATRIX_AND_LOAD } from "./assembly.js";
import { median } from "./tables.js";
import {
  ACCURACY_SCHEMES,
  ASSEMBLY_JOBS,
  bandMatrix,
  heatingJob,
  MAIN_EXACT,
  mainJob,
  stencilMatrix,
  tridiagonal,
} from "./workloads.js";

export type Measured = Record<string, number>;

function timed<Result>(work: () => Result): [Result, number] {
  const start = performance.now();
  const result = work();
  return [result, (performance.now() - start) / 1000];
}

const peakMemory = (): number => (1024 * process.resourceUsage().maxRSS) / 1e6;
const mean = (values: ArrayLike<number>): number =>
  Float64Array.from(values).reduce((sum, value) => sum + value) / values.length;

/** Short jobs are repeated, and the fastest counts; the peers do the same. */
function fastest(repeats: number, work: () => Float64Array): Measured {
  const runs = Array.from({ length: repeats }, () => timed(work)[1]);
  return { total: Math.min(...runs), answer: mean(work()) };
}

const WALLS = { "*": { value: 0 } };

const JOBS: Record<string, (...parameters: string[]) => Measured | Promise<Measured>> = {
  main(scheme, source) {
    const [mesh, meshing] = timed(() =>
      source.endsWith(".msh")
        ? readGmsh(readFileSync(source))
        : rectangle({ cells: Number(source), shape: "triangle" }),
    );
    const u = solve({ ...mainJob(mesh), scheme: scheme === "fem" ? fem() : fve() });
    const { assembly, solve: solving, total } = u.report.timings;
    const memory = peakMemory();
    return {
      mesh: meshing,
      assembly: assembly / 1000,
      solve: solving / 1000,
      "assembly and solve": total / 1000,
      total: meshing + total / 1000,
      memory,
      iterations: u.report.iterations,
      answer: u.error(MAIN_EXACT).l2,
    };
  },
  accuracy(name, side) {
    const { scheme, degree, mesh } = ACCURACY_SCHEMES[name];
    const run = (cells: number): [Solution, number] => timed(() => solve({ ...mainJob(mesh(cells)), scheme }));
    // The engine optimises our code during the first solves, as the peer's forms are compiled before.
    for (let round = 0; round < 5; round++) run(Math.round(60 / degree));
    const runs = Array.from({ length: (degree * Number(side)) ** 2 < 2e5 ? 3 : 1 }, () => run(Number(side)));
    return { total: Math.min(...runs.map(([, seconds]) => seconds)), answer: runs[0][0].error(MAIN_EXACT).l2 };
  },
  solid(side) {
    const [u, total] = timed(() =>
      solve({
        mesh: box({ cells: Number(side), shape: "tetrahedron" }),
        diffusion: "1 + x*y",
        source: 1,
        boundary: WALLS,
      }),
    );
    return { total, "assembly and solve": u.report.timings.total / 1000, memory: peakMemory(), answer: u.integral() };
  },
  diagonalise(count) {
    const source =
      "14*pi^2*sin(pi*x)*sin(2*pi*y)*sin(3*pi*z) + 6*x*(y^2 - y^4)*(z - z^2) - (x - x^3)*((2 - 12*y^2)*(z - z^2) - 2*(y^2 - y^4))";
    const [u, total] = timed(() =>
      solve({
        mesh: box({ cells: (Number(count) + 1) / 2 }),
        scheme: lobattoFd(),
        diffusion: 1,
        source,
        boundary: WALLS,
      }),
    );
    const memory = peakMemory();
    return { total, solve: u.report.timings.solve / 1000, memory, answer: mean(u.values) * u.values.length };
  },
  stokes() {
    const [{ velocity }, total] = timed(() =>
      solveStokes({
        mesh: rectangle({ cells: 316, shape: "triangle" }),
        viscosity: 1,
        force: ["sin(pi*x)*cos(pi*y)", 0],
      }),
    );
    return { total, memory: peakMemory(), answer: velocity.at([0.5, 0.25])[0] };
  },
  explicit() {
    const [u, total] = timed(() =>
      evolve({
        mesh: rectangle({ cells: 256 }),
        periodic: ["x", "y"],
        velocity: [1, 1],
        initial: "sin(2*pi*(x + y))",
        scheme: spectralVolume({ degree: 3, startCorrections: 0 }),
        time: { end: 0.1, step: 2e-4 },
      }),
    );
    return { total, answer: u.at([0.3, 0.1]) };
  },
  /** What each step of a nonlinear problem does: it has its pattern and its programs already. */
  refill: () =>
    withScope((scope) => {
      const model = readModel(mainJob(rectangle({ cells: 1000, shape: "triangle" })));
      const { system } = assemblerOf(scope, model, fve().fitTo(model));
      const times = Array.from({ length: 9 }, () => timed(() => system.fill(MATRIX_AND_LOAD))[1]);
      return { assembly: median(times), answer: mean(system.rhs.view) };
    }),
  /** Any other job, on a pool. */
  async threads(count, job, ...parameters) {
    await useThreads({ count: Number(count) });
    return JOBS[job](...parameters);
  },
  assembly(name) {
    const { mesh, scheme } = ASSEMBLY_JOBS[name]();
    const stop = new AbortController();
    const start = performance.now();
    let assembly = NaN;
    const onProgress = ({ stage }: Progress): void => {
      if (stage !== "solve") return;
      assembly = (performance.now() - start) / 1000;
      stop.abort();
    };
    try {
      solve({ ...mainJob(mesh), scheme, onProgress, signal: stop.signal });
    } catch (error) {
      if (!stop.signal.aborted) throw error;
    }
    const memory = peakMemory();
    const small = ASSEMBLY_JOBS[name](0.1);
    return { assembly, memory, answer: solve({ ...mainJob(small.mesh), scheme }).error(MAIN_EXACT).l2 };
  },
  steps(count, stepper) {
    const time = { end: 0.01 * Number(count), step: 0.01, stepper: stepper as Stepper };
    const [u, total] = timed(() => evolve({ ...heatingJob(316), time }));
    return { total, memory: peakMemory(), answer: u.integral() };
  },
  sparse(kind, side, points, ordering) {
    const { matrix, coordinates } = stencilMatrix(Number(side), points === "5" ? 5 : 9);
    const options = {
      kind: kind as "lu" | "cholesky",
      coordinates: ordering === "coordinates" ? coordinates : undefined,
    };
    const [factors, total] = timed(() => factorize(matrix, options));
    return { total, memory: peakMemory(), answer: mean(factors.solve(new Float64Array(matrix.rowCount).fill(1))) };
  },
  meshing(size) {
    const outline = [
      [0, 0],
      [1, 0],
      [1, 1],
      [0, 1],
    ];
    const [mesh, total] = timed(() => triangulate({ outline, size: Number(size) }));
    return { total, answer: mesh.cellCount };
  },
  gmsh(size) {
    const parameters = [
      "-2",
      "-bin",
      "-setnumber",
      "size",
      size,
      "bench/peers/square.geo",
      "-o",
      "output/bench/small.msh",
    ];
    // Gmsh times its own meshing, which leaves out starting up and writing.
    const phases = execFileSync("gmsh", parameters, { encoding: "utf8" }).matchAll(
      /Done meshing \dD \(Wall ([\d.e-]+)s/g,
    );
    const total = [...phases].reduce((sum, [, seconds]) => sum + Number(seconds), 0);
    return { total, answer: readGmsh(readFileSync("output/bench/small.msh")).cellCount };
  },
  multigrid(side) {
    const { matrix } = stencilMatrix(Number(side), 5);
    const before = peakMemory();
    const [{ iterations }, total] = timed(() => cg(matrix, new Float64Array(matrix.rowCount).fill(1)));
    return { total, iterations, memory: peakMemory() - before };
  },
  band(size, half) {
    if (half === "1") {
      const arrays = tridiagonal(Number(size));
      return fastest(30, () => solveTridiagonal(...arrays));
    }
    const matrix = bandMatrix(Number(size), Number(half));
    const rhs = new Float64Array(Number(size)).fill(1);
    return fastest(5, () => solveBanded(matrix, rhs));
  },
  async mathjs(side) {
    const math = await import("mathjs");
    const { rowStart, columns, values, rowCount } = stencilMatrix(Number(side), 5).matrix;
    const json = {
      mathjs: "SparseMatrix",
      values: [...values],
      index: [...columns],
      ptr: [...rowStart],
      size: [rowCount, rowCount],
    };
    const matrix = JSON.parse(
      JSON.stringify(json),
      math.reviver as unknown as (key: string, value: unknown) => unknown,
    ) as math.Matrix;
    return { total: timed(() => math.slu(matrix, 1, 1))[1] };
  },
};

const [job, ...parameters] = process.argv.slice(2);
console.log(JSON.stringify(await JOBS[job](...parameters)));
