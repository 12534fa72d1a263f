import { transfer } from "comlink";
import type { AdaptiveOptions, AdaptiveResult } from "../analysis/adaptive.js";
import type { Modes, ModesProblem, SolidModesProblem } from "../equations/modes/modes.js";
import { EQUATIONS } from "../equations/registry.js";
import { CovolumeError } from "../errors/error.js";
import { check, checkFields, record } from "../errors/validate.js";
import type { BeamProblem, BendingSolution, PlateProblem } from "../model/bending.js";
import type { ElasticityProblem, ElasticitySolution } from "../model/elasticity.js";
import type { GasProblem, GasSolution } from "../model/gas.js";
import type { Problem } from "../model/problem.js";
import type { Solution, SteadySystemSolution } from "../model/solution.js";
import type { StokesProblem, StokesSolution } from "../model/stokes.js";
import type { SystemSolution, TimeSolution } from "../model/time-solution.js";
import type { SteadySystemProblem, SystemProblem, TimeProblem, WaveProblem } from "../model/transient.js";
import type { VectorField } from "../space/vector-field.js";
import { CALLS } from "./calls.js";
import { Link, workerFactory, type WorkerLike } from "./link.js";
import { pack } from "./parcels.js";
import type { Reply } from "./service.js";

/** The calls of `covolume`, off this thread. Calls take turns on one worker; each march has one to itself while it lasts. */
export interface Solver {
  solve(problem: Problem): Promise<Solution>;
  solveAdaptive(problem: Problem, options: AdaptiveOptions): Promise<AdaptiveResult>;
  solveSystem<Name extends string>(problem: SteadySystemProblem<Name>): Promise<SteadySystemSolution<Name>>;
  solveStokes(problem: StokesProblem): Promise<StokesSolution>;
  solveElasticity(problem: ElasticityProblem): Promise<ElasticitySolution>;
  solvePlate(problem: PlateProblem): Promise<BendingSolution>;
  solveBeam(problem: BeamProblem): Promise<BendingSolution>;
  solveModes(problem: ModesProblem): Promise<Modes>;
  solveModes(problem: SolidModesProblem): Promise<Modes<VectorField>>;
  evolve(problem: TimeProblem): Promise<TimeSolution>;
  evolveWave(problem: WaveProblem): Promise<TimeSolution>;
  evolveSystem<Name extends string>(problem: SystemProblem<Name>): Promise<SystemSolution<Name>>;
  evolveGas(problem: GasProblem): Promise<GasSolution>;
  march(problem: TimeProblem): AsyncGenerator<TimeSolution, void>;
  marchWave(problem: WaveProblem): AsyncGenerator<TimeSolution, void>;
  marchSystem<Name extends string>(problem: SystemProblem<Name>): AsyncGenerator<SystemSolution<Name>, void>;
  marchGas(problem: GasProblem): AsyncGenerator<GasSolution, void>;
  /** Ends the workers, and cancels what they are doing. */
  dispose(): void;
}

/** What `createSolver` takes. */
export interface WorkerOptions {
  /** Must start a module that imports `covolume/worker/entry`. Node, Vite and webpack need none: they find ours. */
  readonly createWorker?: () => WorkerLike;
}

const cancelled = (cause?: unknown): CovolumeError =>
  new CovolumeError("cancelled", "The solve was cancelled.", { cause });

/** Calls `onAbort` if the signal fires before the returned function is called. */
function watch(signal: unknown, onAbort: (error: CovolumeError) => void): () => void {
  const given = signal as AbortSignal | undefined;
  const listener = (): void => onAbort(cancelled(given?.reason));
  if (given?.aborted) listener();
  given?.addEventListener?.("abort", listener);
  return () => given?.removeEventListener?.("abort", listener);
}

class Pool {
  readonly #links = new Set<Link>();
  #idle: Link | undefined;
  #turn: Promise<unknown> = Promise.resolve();
  #isDisposed = false;

  constructor(private readonly createWorker: () => WorkerLike) {}

  /** Checks a problem and takes its data now. Returns what runs it. */
  prepare<Result>(call: string, given: unknown, isEveryStep: boolean): () => AsyncGenerator<Result, void> {
    if (this.#isDisposed) throw new CovolumeError("disposed", "The solver was disposed of. Create another.");
    const { onProgress, signal, ...problem } = check(record, given, "problem");
    const buffers: ArrayBuffer[] = [];
    const packed = pack(problem, "", buffers);
    const receive = CALLS[call].receiver(given as never) as (data: unknown) => Result;
    const take = (): Link => this.#take();
    const giveBack = (link: Link): void => this.#giveBack(link);
    return async function* () {
      if ((signal as Problem["signal"])?.aborted) throw cancelled((signal as Problem["signal"])?.reason);
      const link = take();
      const unwatch = watch(signal, (error) => link.end(error));
      link.onProgress = onProgress as Problem["onProgress"];
      try {
        await link.request((service) => service.start(call, transfer(packed, buffers), isEveryStep));
        for (let reply; (reply = await link.request<Reply>((service) => service.next()));) {
          if ("data" in reply) {
            yield receive(reply.data);
            continue;
          }
          const { code, message, solution, ...details } = reply.failure;
          const known = Object.entries({ ...details, solution: solution && receive(solution) }).filter(
            ([, value]) => value !== undefined,
          );
          throw Object.assign(new CovolumeError(code, message), Object.fromEntries(known));
        }
      } finally {
        unwatch();
        if (!link.ending) await link.request((service) => service.stop()).catch(() => {});
        giveBack(link);
      }
    };
  }

  #take(): Link {
    if (this.#isDisposed) throw cancelled();
    const link = this.#idle && !this.#idle.ending ? this.#idle : new Link(this.createWorker());
    this.#idle = undefined;
    this.#links.add(link);
    return link;
  }

  #giveBack(link: Link): void {
    link.onProgress = undefined;
    if (this.#idle) link.end(cancelled());
    if (link.ending) this.#links.delete(link);
    else this.#idle = link;
  }

  /** The last result, once the calls before it are done. */
  last<Result>(call: string, problem: unknown, onStep?: (result: Result) => void): Promise<Result> {
    return new Promise((resolve, reject) => {
      const run = this.prepare<Result>(call, problem, onStep !== undefined);
      const unwatch = watch((problem as Problem).signal, reject);
      const drain = async (): Promise<Result> => {
        let last: Result | undefined;
        for await (last of run()) onStep?.(last);
        return last as Result;
      };
      this.#turn = this.#turn.then(drain).then(resolve, reject).finally(unwatch);
    });
  }

  dispose(): void {
    this.#isDisposed = true;
    for (const link of this.#links) link.end(cancelled());
  }
}

/** @internal */
export function solverOn(options: unknown, usual: () => WorkerLike): Solver {
  const { createWorker = usual } = checkFields({ createWorker: workerFactory }, options, "createSolver: options");
  const pool = new Pool(createWorker);
  const methods: Record<string, (problem: unknown) => unknown> = {
    solveModes: (problem) => pool.last("solveModes", problem),
  };
  for (const { steady, inTime } of Object.values(EQUATIONS)) {
    if (steady) methods[steady.solve] = (problem) => pool.last(steady.solve, problem);
    if (!inTime) continue;
    methods[inTime.evolve] = (problem) => pool.last(inTime.evolve, problem);
    methods[inTime.march] = (problem) => pool.prepare(inTime.evolve, problem, true)();
  }
  return {
    ...(methods as unknown as Solver),
    async solveAdaptive(problem, options) {
      const { onStep, ...adaptive } = check(record, options, "solveAdaptive: options") as unknown as AdaptiveOptions;
      return pool.last("solveAdaptive", { ...check(record, problem, "problem"), adaptive }, onStep);
    },
    dispose: () => pool.dispose(),
  };
}
