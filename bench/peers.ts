// Races against other programs. Arguments choose the races whose names start with them; --rounds=N sets the repeats.
import type { Measured } from "./jobs.js";
import {
  type Command,
  fenics,
  freefem,
  gmsh,
  measure,
  nativeSolver,
  ours,
  type Peer,
  python,
  unstructuredMesh,
} from "./processes.js";
import { median } from "./tables.js";
import { ASSEMBLY_JOBS } from "./workloads.js";

interface Race {
  readonly name: string;
  /** Undefined if its input cannot be made. */
  entrants(): { ours: Command; peer: Peer; parameters: string[] } | undefined;
  /** The greatest ratio of our time to the peer's that we aim at, for each phase. */
  readonly targets: Record<string, number>;
  /** How far the two answers may differ, relatively, if both sides run comparable schemes. */
  readonly agreement?: number;
}

const MILLION = "1000000";

function mainRaces(scheme: string): Race[] {
  const race = (name: string, peer: () => Peer, source: () => string | undefined, targets: Race["targets"]): Race => ({
    name: `W1 ${scheme}, ${name}`,
    entrants() {
      const mesh = source();
      return mesh === undefined ? undefined : { ours: ours("main", scheme, mesh), peer: peer(), parameters: [mesh] };
    },
    targets,
    // The answer is the L2 error, and finite volumes have one of their own.
    agreement: scheme === "fem" ? 0.01 : 0.5,
  });
  return [
    race("grid", freefem, () => "1000", { total: 0.1 }),
    race("grid", fenics, () => "1000", { total: 0.25, "assembly and solve": 0.6 }),
    race("Gmsh mesh", fenics, unstructuredMesh, { "assembly and solve": 0.7 }),
  ];
}

function solverRace(name: string, job: string[], peer: () => Peer, parameters: string[], total: number): Race {
  return {
    name,
    entrants: () => ({ ours: ours(...job), peer: peer(), parameters }),
    targets: { total },
    agreement: 1e-8,
  };
}

function assemblyRace(name: string): Race {
  const element = /[PQ]2$/.exec(name)?.[0];
  const peer = (): Peer => (element ? fenics("quadratic.py") : { name: "our fve P2", command: ours("assembly") });
  return {
    name: `1e6 unknowns, ${name}`,
    entrants: () => ({ ours: ours("assembly", name), peer: peer(), parameters: [element ?? "fve P2"] }),
    targets: { assembly: element ? 1 : 5 },
    agreement: element === undefined ? undefined : name.startsWith("fem") ? 0.01 : 0.5,
  };
}

function threadRace(name: string, phase: string, ...job: string[]): Race {
  return {
    name: `two threads, ${name}`,
    entrants: () => ({
      ours: ours("threads", "2", ...job),
      peer: { name: "one thread", command: ours(...job) },
      parameters: [],
    }),
    targets: { [phase]: 0.67 },
    agreement: 1e-4,
  };
}

const cholmod = (): Peer => nativeSolver("CHOLMOD", "cholmod");
const lapack = (): Peer => nativeSolver("LAPACK", "band");

const RACES: Race[] = [
  ...mainRaces("fve"),
  ...mainRaces("fem"),
  ...Object.keys(ASSEMBLY_JOBS).map(assemblyRace),
  { ...solverRace("triangulate, 1e5 cells", ["meshing", "0.0048"], gmsh, ["0.0048"], 1), agreement: 0.1 },
  {
    ...solverRace("W4, 200 implicit steps", ["steps", "200", "backward-euler"], () => freefem("heating.edp"), [], 0.5),
    agreement: 1e-5,
  },
  solverRace("W2 Cholesky, coordinates", ["sparse", "cholesky", "1000", "9", "coordinates"], cholmod, ["1000"], 0.5),
  solverRace("W2 Cholesky, no coordinates", ["sparse", "cholesky", "1000", "9"], cholmod, ["1000"], 1.2),
  solverRace(
    "W2 LU, coordinates",
    ["sparse", "lu", "1000", "9", "coordinates"],
    () => nativeSolver("UMFPACK", "umfpack"),
    ["1000"],
    0.5,
  ),
  solverRace("W3 tridiagonal", ["band", MILLION, "1"], lapack, [MILLION, "1"], 0.7),
  solverRace("W3 half-width 3", ["band", MILLION, "3"], lapack, [MILLION, "3"], 1),
  solverRace("W3 half-width 32", ["band", MILLION, "32"], lapack, [MILLION, "32"], 1),
  solverRace(
    "five-point LU, 1e5 unknowns",
    ["sparse", "lu", "316", "5"],
    () => ({ name: "mathjs", command: ours("mathjs") }),
    ["316"],
    0.03,
  ),
  { ...solverRace("Stokes, 3e5 unknowns", ["stokes"], () => freefem("stokes.edp"), [], 0.5), agreement: 1e-2 },
  {
    ...solverRace("3D, 1e6 unknowns", ["solid", "100"], fenics, ["cube"], 1),
    targets: { total: 1, "assembly and solve": 1 },
    agreement: 1e-3,
  },
  {
    ...solverRace(
      "diagonalisation, 127^3 points",
      ["diagonalise", "127"],
      () => python("NumPy", "numpy", "diagonalise.py"),
      ["127"],
      3,
    ),
    targets: { solve: 3, total: 3 },
  },
  threadRace("W2 Cholesky", "total", "sparse", "cholesky", "1000", "9", "coordinates"),
  threadRace("W2 LU", "total", "sparse", "lu", "1000", "9", "coordinates"),
  threadRace("W1", "assembly", "main", "fve", "1000"),
  threadRace("W1, filled again", "assembly", "refill"),
  threadRace("fve P2", "assembly", "assembly", "fve P2"),
  threadRace("500 RK4 steps", "total", "explicit"),
];

const medianOf = (runs: Measured[], key: string): number => median(runs.map((run) => run[key]));

function runRace({ name, entrants, targets, agreement }: Race, rounds: number): void {
  const race = entrants();
  if (!race) return console.log(`Skipped ${name}: install gmsh.`);
  const { peer } = race;
  if ("missing" in peer) return console.log(`Skipped ${name} against ${peer.name}: install ${peer.missing}.`);
  const runs = Array.from({ length: rounds }, () => [
    measure(race.ours),
    measure([...peer.command, ...race.parameters]),
  ]);
  const [own, other] = [0, 1].map((side) => runs.map((pair) => pair[side]));
  if (agreement !== undefined && Math.abs(own[0].answer / other[0].answer - 1) > agreement) {
    throw new Error(`${name}: our answer is ${own[0].answer}, but that of ${peer.name} is ${other[0].answer}.`);
  }
  for (const [phase, target] of Object.entries(targets)) {
    const [time, peerTime] = [own, other].map((side) => medianOf(side, phase));
    const ratio = time / peerTime;
    const memory = own[0].memory ? `${medianOf(own, "memory").toFixed(0)} MB` : "";
    const verdict = `${target}${ratio <= target ? "" : " (missed)"}`;
    console.log(
      `| ${[name, phase, peer.name, time.toPrecision(3), peerTime.toPrecision(3), ratio.toPrecision(2), verdict, memory].join(" | ")} |`,
    );
  }
}

const parameters = process.argv.slice(2);
const rounds = Number(parameters.find((text) => text.startsWith("--rounds="))?.slice(9) ?? 3);
const filters = parameters.filter((text) => !text.startsWith("--"));
console.log(`| Work | Phase | Peer | Ours (s) | Peer (s) | Ratio | Target | Our peak memory |\n${"|---".repeat(8)}|`);
for (const race of RACES)
  if (filters.length === 0 || filters.some((filter) => race.name.startsWith(filter))) runRace(race, rounds);
