import { withScope } from "../../bindings/blocks.js";
import { errorNorms, type ErrorNorms } from "../space/error-norms.js";
import { type Coefficient, evaluateAt, readScalar } from "../expression/coefficient.js";
import { type LocalUnknown, sited } from "../expression/context.js";
import { store } from "../expression/effects.js";
import { dot, gather } from "../expression/graph.js";
import { run } from "../expression/program.js";
import { cellMeasure } from "../mesh/cells.js";
import type { Location } from "../mesh/inversion.js";
import { matchedCell, matchingOf } from "../mesh/matching.js";
import type { Report, Snapshot } from "../solvers/snapshot.js";
import { cellBatches, upload } from "../space/batches.js";
import { type Field, NodalField, type ProbeOptions } from "../space/field.js";
import { readUnknownsFrom } from "../space/given.js";
import { locate } from "../space/probe.js";
import { totalOver } from "./boundary.js";
import { fluxOf } from "./flux.js";
import type { Model } from "./model.js";
import type { Method } from "./scheme.js";

/** A field that solves a scalar problem, and so knows its fluxes. */
export interface Solution extends Field {
  readonly report: Report;
  /** With a radiation condition the solution is complex. All else is its real part, and this is the imaginary one. */
  readonly imaginary?: Solution;
  /**
   * The integral of J.n over a named boundary, or with `"*"` over what the problem's conditions do not name. It is taken
   * from the discrete equations, so the outflows and the volume terms add up to the solver's residual.
   */
  outflow(name: string): number;
  /** J = velocity u + flux - diffusion grad u, with one entry for each axis. */
  fluxAt(point: number | ArrayLike<number>, options?: ProbeOptions): number[];
}

/** All species in their steady state. */
export interface SteadySystemSolution<Name extends string = string> {
  readonly species: Readonly<Record<Name, Solution>>;
  readonly report: Report;
}

/** @internal */
export interface Result {
  readonly model: Model;
  readonly method: Method;
  readonly snapshot: Snapshot;
  /** Which of the snapshot's components it is. */
  readonly own: number;
  /** In a system, the solutions of all species. */
  peers?(): readonly SteadySolution[];
}

/** @internal */
export class SteadySolution extends NodalField implements Solution {
  readonly report: Report;
  readonly #result: Result;

  constructor(result: Result) {
    const { model, method, snapshot, own } = result;
    super(method.space, snapshot.values[own], model.parameters, snapshot.dataTime);
    this.report = snapshot.warnings ? { ...snapshot.report, warnings: snapshot.warnings[own] } : snapshot.report;
    this.#result = result;
  }

  get #outflows(): ReadonlyMap<number, number> {
    return this.#result.snapshot.outflows[this.#result.own];
  }

  get result(): Result {
    return this.#result;
  }

  get model(): Model {
    return this.#result.model;
  }

  get method(): Method {
    return this.#result.method;
  }

  /** Whether its level is fixed only by its mean. */
  get hasNullSpace(): boolean {
    return this.#result.snapshot.hasNullSpace ?? false;
  }

  /** The solutions of all species, by name. */
  get #peers(): Map<string, SteadySolution> {
    return new Map((this.#result.peers?.() ?? [this]).map((peer) => [peer.model.name, peer]));
  }

  /** Those of the species that share its nodes. */
  get #group(): SteadySolution[] {
    const peers = this.#peers;
    return this.model.system().map(({ name }) => peers.get(name) as SteadySolution);
  }

  /** The run may have gone on since. */
  #setClock(): void {
    if (this.model.clock) this.model.clock.now = this.dataTime;
  }

  /** At the end of a steady 1D piece, J as the equations have it. */
  #interfaceFlux({ cell, reference: [share] }: Location): number | undefined {
    const { interfaces } = this.mesh.geometry;
    const facet = 2 * cell + Math.round(share);
    const isAtEnd =
      Math.abs(share - Math.round(share)) * cellMeasure(this.mesh.geometry, cell) <=
      1e-15 * Math.abs(this.mesh.point(this.mesh.geometry.vertices[facet])[0]);
    if (this.model.clock || !isAtEnd || !(interfaces?.minus.includes(facet) || interfaces?.plus.includes(facet)))
      return undefined;
    return (facet % 2 === 1 ? 1 : -1) * (this.#outflows.get(facet) ?? 0);
  }

  fluxAt(point: number | ArrayLike<number>, options?: ProbeOptions): number[] {
    const location = locate(this.space, point, options, "fluxAt");
    const known =
      this.mesh.dimension === 1 && this.mesh.geometry.interfaces ? this.#interfaceFlux(location) : undefined;
    const position = typeof point === "number" ? [point] : Array.from(point);
    if (known !== undefined) return [known / ((this.model.radialWeight?.(position) ?? 1) as number)];
    const material = this.model.materials.of(location.cell);
    const group = this.#group;
    const unknown = (name: string): LocalUnknown | undefined => {
      const peer = this.#peers.get(name);
      const cell = peer ? matchedCell(matchingOf(this.mesh.geometry, peer.mesh.geometry), location.cell) : -1;
      if (!peer || cell < 0) return undefined;
      return {
        value: () => peer.valueIn({ ...location, cell }),
        gradient: () => peer.gradientIn({ ...location, cell }),
      };
    };
    const flux = fluxOf(
      material.stated ?? material,
      sited(position, { unknown }),
      this.valueIn(location),
      this.gradientIn(location),
      group.map((peer) => peer.valueIn(location)),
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
      const resident = upload(scope, this.space);
      const values = scope.doubles(this.values);
      const fluxes = scope.rawDoubles(dimension * cellCount);
      const species = this.#group.map((peer) => scope.doubles(peer.values));
      this.#setClock();
      for (const { material, cells } of this.model.materials.parts) {
        for (const { view, nodes, cell, count } of cellBatches(resident, cells)) {
          readUnknownsFrom(this.#peers, view);
          const sample = view.sample(view.centre);
          const nodal = nodes.map((node) => gather(values, node));
          const flux = fluxOf(
            material.stated ?? material,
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

  /** The exact solution may use the problem's data and definitions too. */
  override error(exact: Coefficient): ErrorNorms {
    const { dimension, parameters, data, definitions, fieldOf } = this.model.context;
    const context = { dimension, parameters, data, definitions, fieldOf, time: this.dataTime };
    return errorNorms(this.space, this.values, readScalar(exact, context, "the exact solution"));
  }

  outflow(name: string): number {
    return totalOver({ mesh: this.mesh, rest: this.model.boundary.rest }, this.#outflows, name, "outflow");
  }
}
