// How the work grows with the size, and what small problems cost.
import { box, createMesh, fem, interval, rectangle, solve } from "covolume";
import { readGmsh, writeGmsh } from "covolume/io";
import { measure, ours } from "./processes.js";
import { milliseconds, printTable } from "./tables.js";
import { mainJob } from "./workloads.js";

function nanosecondsPerCell(side: number): Record<string, number> {
  const mesh = rectangle({ cells: side, shape: "triangle" });
  const points = Float64Array.from(Array.from({ length: mesh.pointCount }, (_, index) => mesh.point(index)).flat());
  const cells = Int32Array.from(Array.from({ length: mesh.cellCount }, (_, index) => mesh.cell(index)).flat());
  const file = new TextEncoder().encode(writeGmsh(mesh));
  const times = milliseconds({
    rectangle: () => rectangle({ cells: side, shape: "triangle" }),
    createMesh: () => createMesh({ points, cells }),
    "readGmsh, text": () => readGmsh(file),
    assembly: () => solve(mainJob(mesh)).report.timings.assembly,
  });
  return Object.fromEntries(Object.entries(times).map(([name, time]) => [name, (1e6 * time) / mesh.cellCount]));
}

export function benchMultigrid(): void {
  printTable(
    ["Multigrid, unknowns", "Iterations", "Microseconds an unknown", "Bytes an unknown"],
    [316, 1000, 2000].map((side) => {
      const { iterations, total, memory } = measure(ours("multigrid", String(side)));
      return [(side ** 2).toExponential(0), iterations, (1e6 * total) / side ** 2, (1e6 * memory) / side ** 2];
    }),
  );
}

export function benchGrowth(): void {
  const [smaller, larger] = [224, 707].map(nanosecondsPerCell);
  printTable(
    ["Nanoseconds a cell", "1e5 cells", "1e6 cells", "Ratio"],
    Object.keys(smaller).map((name) => [name, smaller[name], larger[name], larger[name] / smaller[name]]),
  );
}

export function benchSmallProblems(): void {
  const line = { mesh: interval({ cells: 1000 }), diffusion: "1 + x", source: 1, boundary: { left: { value: 0 } } };
  const squares = [10, 100, 316].map(
    (cells) => [`${cells} x ${cells} squares`, mainJob(rectangle({ cells }))] as const,
  );
  const cubics = {
    mesh: box({ cells: 2 }),
    scheme: fem({ degree: 3 }),
    diffusion: "1 + u^2",
    source: 10,
    boundary: { "*": { value: 0 } },
  };
  const tasks = [["1,000 intervals", line] as const, ...squares, ["8 nonlinear cubic hexahedra", cubics] as const].map(
    ([name, problem]) => [name, () => solve(problem)] as const,
  );
  printTable(["A whole solve, warm", "Milliseconds"], Object.entries(milliseconds(Object.fromEntries(tasks))));
}
