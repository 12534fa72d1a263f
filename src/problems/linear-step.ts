// Solves the assembled systems of one problem, and keeps what can serve the next.
import { type Doubles, withScope } from "../../bindings/blocks.js";
import type { Discretisation } from "../assemble/discretisation.js";
import { rigidLinks } from "../assemble/seams.js";
import type { System } from "../assemble/system.js";
import { CovolumeError } from "../errors/error.js";
import { formatPoint } from "../errors/wording.js";
import { type LinearSolver, linearSolver } from "../linalg/automatic.js";
import type { Coordinates } from "../linalg/ordering.js";
import { AnalysisCache } from "../linalg/symbolic.js";
import type { Report } from "../solvers/snapshot.js";
import { nodePoint } from "../space/space.js";
import { solveFloating, tieDown } from "./floating.js";

/** By dimension: from this many unknowns on, multigrid beats a factorisation. */
const LEAST_TO_ITERATE = [0, Infinity, 50_000, 5000];

/** Where the unknowns of some species lie. */
export function coordinatesOf(species: readonly Discretisation[]): Coordinates {
  const {
    points,
    nodeCount,
    mesh: { dimension },
  } = species[0].method.space;
  return Array.from({ length: dimension }, (_, axis) => {
    const values = new Float64Array(species[0].numbering.count);
    for (const {
      numbering: { unknownOf },
    } of species)
      for (let node = 0; node < nodeCount; node++)
        if (unknownOf[node] >= 0) values[unknownOf[node]] = points[node * dimension + axis];
    return values;
  });
}

export type OutsideSolver = (matrix: System["matrix"]) => LinearSolver;

export class LinearStep {
  outcome: Pick<Report, "solver" | "iterations" | "residual"> = { solver: "none", iterations: 0, residual: 0 };
  /** The load that was added at each node to balance a floating problem. */
  added: Float64Array | undefined;
  readonly #analyses: AnalysisCache | undefined;
  #needsDirectSolver: boolean;

  constructor(
    private readonly discretisation: Discretisation,
    private readonly system: System,
    private readonly outside?: OutsideSolver,
  ) {
    const { model, method, resident } = discretisation;
    this.#analyses = model.isNonlinear ? new AnalysisCache(resident.scope) : undefined;
    this.#needsDirectSolver = method.needsDirectSolver ?? false;
  }

  /** Replaces the system's load by its solution. `then` may solve more with the same matrix, unless the problem floats. */
  solve(onFraction: (fraction: number) => void, then?: (solve: (vector: Doubles) => void) => void): void {
    const { discretisation, system } = this;
    const { model, resident } = discretisation;
    const floating = tieDown(discretisation, system);
    const fixedJumps = floating
      ? rigidLinks(discretisation).flatMap(({ unknown, isLaw }) => (isLaw ? [] : unknown))
      : [];
    try {
      withScope((scope) => {
        const solver =
          this.outside?.(system.matrix) ??
          linearSolver(scope, system.matrix, model.solver, {
            leastToIterate: this.#needsDirectSolver ? Infinity : LEAST_TO_ITERATE[model.mesh.dimension],
            preconditioner: discretisation.method.preconditionerFor?.(discretisation.numbering),
            coordinates: () => coordinatesOf([discretisation]),
            analyses: this.#analyses,
            onFraction,
            warn: (warning) => {
              this.#needsDirectSolver = true;
              if (!model.warnings.some(({ code }) => code === warning.code)) model.warnings.push(warning);
            },
          });
        const solve = (vector: Doubles): void => {
          for (const unknown of fixedJumps) vector.view[unknown] = 0;
          const outcome = solver.solve(vector);
          this.outcome = { ...outcome, iterations: this.outcome.iterations + outcome.iterations };
        };
        if (!floating) {
          solve(system.load);
          return then?.(solve);
        }
        const added = solveFloating(
          { ...discretisation, resident: { ...resident, scope } },
          floating,
          system.load,
          solve,
          !this.added,
        );
        this.added ??= added;
      });
    } catch (error) {
      throw error instanceof CovolumeError && error.code === "singular" ? this.#explain(error) : error;
    }
  }

  /** Says what a singular matrix means for the problem, and where, if some equation is empty. */
  #explain(cause: CovolumeError): CovolumeError {
    const { method, numbering, model } = this.discretisation;
    if (model.isNonlinear) return new CovolumeError("singular", "the linearised equations are singular.", { cause });
    const [rowStart, values] = [this.system.matrix.rowStart.view, this.system.matrix.values.view];
    const node = numbering.unknownOf.findIndex(
      (row) => row >= 0 && values.subarray(rowStart[row], rowStart[row + 1]).every((value) => value === 0),
    );
    const reason =
      node >= 0
        ? `no term acts on u at ${formatPoint(nodePoint(method.space, node))}. Give diffusion or reaction there.`
        : "its matrix is singular. Check that a value or a transfer holds on some boundary, that diffusion is not 0, " +
          "that a negative reaction is not at resonance, and that no coefficient varies by ten decades or more.";
    return new CovolumeError("singular", `The problem has no unique solution: ${reason}`, { cause });
  }
}
