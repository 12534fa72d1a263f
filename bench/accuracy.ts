// What an accuracy costs: the time to reach an error with each scheme, and the price of an error bound.
import { errorBound, fem, rectangle, solve } from "covolume";
import { type Command, fenics, measure, ours } from "./processes.js";
import { milliseconds, printTable } from "./tables.js";
import { ACCURACY_SCHEMES, mainJob } from "./workloads.js";

const ERRORS = [1e-4, 1e-6, 1e-8];

/** No mesh has more unknowns along a side. */
const MOST_SIDE = 1500;

/** The milliseconds on the coarsest mesh, to within a few percent, whose L2 error is small enough. */
function timesToReach(command: Command, degree: number): (number | string)[] {
  let cells = 8;
  let { answer } = measure([...command, "8"]);
  return ERRORS.map((error) => {
    for (;;) {
      const wanted = Math.ceil(1.01 * cells * (answer / error) ** (1 / (degree + 1)));
      if (wanted * degree > MOST_SIDE) return "too large";
      const run = measure([...command, String(wanted)]);
      const isNear = run.answer > error * (1 - 2 / wanted - 0.05) ** (degree + 1) || wanted === cells;
      cells = wanted;
      answer = run.answer;
      if (answer <= error && isNear) return 1000 * run.total;
    }
  });
}

export function benchAccuracy(): void {
  const rows = Object.entries(ACCURACY_SCHEMES).map(([name, { degree }]) => [
    name,
    ...timesToReach(ours("accuracy", name), degree),
  ]);
  const peer = fenics("accuracy.py");
  if ("missing" in peer) console.log(`Skipped ${peer.name}: install ${peer.missing}.\n`);
  else
    for (const degree of [1, 2, 3])
      rows.push([`FEniCSx, degree ${degree}`, ...timesToReach([...peer.command, String(degree)], degree)]);
  printTable(["Milliseconds to an L2 error of", ...ERRORS.map((error) => error.toExponential())], rows);
}

export function benchBound(): void {
  const rows = [1, 2].map((degree) => {
    const problem = { ...mainJob(rectangle({ cells: 316 / degree, shape: "triangle" })), scheme: fem({ degree }) };
    const u = solve(problem);
    const times = milliseconds({ solve: () => solve(problem), bound: () => errorBound(u) });
    return [degree, times.solve, times.bound, times.bound / times.solve];
  });
  printTable(["1e5 unknowns, degree", "Solve (ms)", "Error bound (ms)", "Ratio"], rows);
}
