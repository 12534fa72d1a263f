import { withScope } from "../../bindings/blocks.js";
import type { Warning } from "../errors/error.js";
import { evaluateAt } from "../expression/coefficient.js";
import { store } from "../expression/effects.js";
import { dot, gather } from "../expression/graph.js";
import { run } from "../expression/program.js";
import { findBoundary } from "../model/boundary.js";
import { fluxOf } from "../model/flux.js";
import type { Model } from "../model/model.js";
import type { Method } from "../model/scheme.js";
import { cellBatches, upload } from "../space/batches.js";
import { type Field, NodalField, type ProbeOptions } from "../space/field.js";
import { locate } from "../space/probe.js";
import { viewOf } from "../space/view.js";

/** How a problem was solved. */
export interface Report {
  /** The size of the linear system: the nodes, with periodic images counted once. */
  readonly unknowns: number;
  /** `"thomas"`, `"banded-lu"`, `"cholesky"`, `"lu"`, or an iteration and its preconditioner, such as `"cg+amg"`. */
  readonly solver: string;
  /** Of the linear solver, in all; 0 for a direct one. */
  readonly iterations: number;
  /** |b - A u| / |b|, in the Euclidean norm. For a nonlinear problem, the last of `history`. */
  readonly residual: number;
  /** For a nonlinear problem, the residual at the start and after each step, relative to the first. */
  readonly history?: readonly number[];
  /** In milliseconds. `assembly` includes the sparsity pattern and the boundary values. */
  readonly timings: { readonly assembly: number; readonly solve: number; readonly total: number };
  readonly warnings: readonly Warning[];
}

export interface Solution extends Field {
  readonly report: Report;
  /**
   * The integral of J.n over a named boundary, or with `"*"` over what the problem's conditions do not name. It is taken
   * from the discrete equations, so the outflows and the volume terms add up to the solver's residual.
   */
  outflow(name: string): number;
  /** J = velocity u + flux - diffusion grad u, with one entry for each axis. */
  fluxAt(point: number | ArrayLike<number>, options?: ProbeOptions): number[];
}

/** @internal */
export interface Result {
  readonly model: Model;
  readonly method: Method;
  readonly values: Float64Array;
  /** In a system, the values of each species. */
  readonly species?: readonly Float64Array[];
  readonly time?: number;
  /** By facet. */
  readonly outflows: ReadonlyMap<number, number>;
  readonly report: Report;
  readonly isFloating?: boolean;
}

/** @internal */
export class SteadySolution extends NodalField implements Solution {
  readonly report: Report;
  readonly #model: Model;
  readonly #method: Method;
  readonly #species: readonly Float64Array[];
  readonly #isFloating: boolean;
  readonly #outflows: ReadonlyMap<number, number>;

  constructor({ model, method, values, species = [values], time, outflows, report, isFloating = false }: Result) {
    super(method.space, values, model.parameters, time);
    this.report = report;
    this.#model = model;
    this.#method = method;
    this.#species = species;
    this.#isFloating = isFloating;
    this.#outflows = outflows;
  }

  /** The run may have gone on since. */
  #setClock(): void {
    if (this.#model.clock) this.#model.clock.now = this.dataTime;
  }

  get model(): Model {
    return this.#model;
  }

  get method(): Method {
    return this.#method;
  }

  /** Whether its level is fixed only by its mean. */
  get isFloating(): boolean {
    return this.#isFloating;
  }

  fluxAt(point: number | ArrayLike<number>, options?: ProbeOptions): number[] {
    const location = locate(this.space, point, options, "fluxAt");
    const position = typeof point === "number" ? [point] : Array.from(point);
    const flux = fluxOf(
      this.#model.materials.of(location.cell),
      position,
      this.valueIn(location),
      this.gradientIn(location),
      this.#species.map((values) =>
        dot(viewOf(this.space, location.cell).sample(location.reference).values, this.valuesOf(location.cell, values)),
      ),
    );
    this.#setClock();
    return flux.map((component) =>
      typeof component === "number" ? component : evaluateAt({ at: () => component }, new Float64Array(1), 1)[0],
    );
  }

  /** J at the centre of each cell, with one entry for each axis. */
  cellFluxes(): Float64Array {
    const { dimension, cellCount } = this.mesh;
    return withScope((scope) => {
      const [resident, values, fluxes] = [
        upload(scope, this.space),
        scope.doubles(this.values),
        scope.rawDoubles(dimension * cellCount),
      ];
      const species = this.#species.map((each) => scope.doubles(each));
      this.#setClock();
      for (const { material, cells } of this.#model.materials.parts) {
        for (const { view, nodes, cell, count } of cellBatches(resident, cells)) {
          const [sample, nodal] = [view.sample(view.centre), nodes.map((node) => gather(values, node))];
          const flux = fluxOf(
            material,
            sample.frame.position,
            dot(sample.values, nodal),
            sample.gradientOf(nodal),
            species.map((each) =>
              dot(
                sample.values,
                nodes.map((node) => gather(each, node)),
              ),
            ),
          );
          run(
            flux.map((component, axis) => store(fluxes, cell, component, dimension, axis)),
            count,
          );
        }
      }
      return fluxes.copy();
    });
  }

  outflow(name: string): number {
    const facets = name === "*" ? this.#model.boundary.rest : findBoundary(this.mesh, name, "outflow");
    return facets.reduce((sum, facet) => sum + (this.#outflows.get(facet) ?? 0), 0);
  }
}
