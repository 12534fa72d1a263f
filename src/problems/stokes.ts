// The driver of Stokes flow.
import { withScope } from "../../bindings/blocks.js";
import { BlockSystem, type Outcome } from "../assemble/blocks.js";
import { outwardOf } from "../assemble/forms.js";
import { eliminate } from "../assemble/prescribed.js";
import { requireHeld, restrain } from "../assemble/restraints.js";
import { addSurfaceLoads, boundaryForces, type SidesOf, totalOver } from "../assemble/tractions.js";
import { CovolumeError } from "../errors/error.js";
import { dot, gather, length, lookup, multiply, subtract } from "../expression/graph.js";
import { DEFAULT_TOLERANCE } from "../linalg/iterate.js";
import { solveByUzawa } from "../linalg/uzawa.js";
import { mapNormal } from "../mesh/mapping.js";
import { meanOf, TRIANGLE } from "../mesh/shapes.js";
import { methodFor } from "../model/scheme.js";
import type { Report } from "../model/solution.js";
import { readStokes, type StokesModel, type StokesProblem, type StokesSolution } from "../model/stokes.js";
import type { StokesMethod, StokesScheme } from "../schemes/stokes/method.js";
import { stabilizedFve } from "../schemes/stokes/stabilized.js";
import { galerkinTable } from "../schemes/tables.js";
import { perFacet, upload } from "../space/batches.js";
import { cornerValues } from "../space/corners.js";
import { brokenSpace } from "../space/elements/broken.js";
import { NodalField } from "../space/field.js";
import { basisIntegrals } from "../space/integrals.js";
import { NodalVectorField } from "../space/vector-field.js";
import { runStages, solveBlocks, type Stages } from "./blocks.js";
import { enclosuresOf } from "./enclosures.js";
import { streamFunctionOf } from "./stream-function.js";

/** From this many unknowns on, Uzawa's method beats a factorisation of the whole. */
const LEAST_TO_ITERATE = 10_000;

/** It takes about 30 in a square, and more the longer a channel is. */
const MOST_ITERATIONS = 600;

interface Prepared {
  readonly model: StokesModel;
  readonly method: StokesMethod;
}

interface FlowData {
  /** By field and by component. */
  readonly values: Float64Array[][];
  readonly report: Report;
  readonly outflows: ReadonlyMap<number, ArrayLike<number>>;
  readonly forces: ReadonlyMap<number, ArrayLike<number>>;
}

/** @internal */
export class Flow implements StokesSolution {
  readonly velocity: NodalVectorField;
  readonly pressure: NodalField;
  readonly report: Report;
  readonly outflow: StokesSolution["outflow"];
  readonly force: StokesSolution["force"];
  readonly #outflows: FlowData["outflows"];
  #streamFunction: NodalField | undefined;

  constructor({ model, method }: Prepared, { values: [velocity, [pressure]], report, outflows, forces }: FlowData) {
    const {
      mesh,
      context: { parameters },
    } = model;
    const broken = method.velocity.nodes === mesh.geometry.vertices ? undefined : brokenSpace(mesh, 1);
    this.velocity = new NodalVectorField(
      velocity.map(
        (own) =>
          new NodalField(broken ?? method.velocity, broken ? cornerValues(method.velocity, own) : own, parameters),
      ),
    );
    this.pressure = new NodalField(method.pressure, pressure, parameters);
    [this.report, this.#outflows] = [report, outflows];
    this.outflow = (name) => totalOver(model, outflows, name, "outflow")[0];
    this.force = (name) => totalOver(model, forces, name, "force").map((component) => 0 - component);
  }

  get streamFunction(): NodalField {
    return (this.#streamFunction ??= streamFunctionOf(this.velocity, this.#outflows));
  }
}

/** Takes from each part of a vector the multiple of `shape` that gives it the weighted sum 0. */
function level(
  vector: Float64Array,
  parts: number[][],
  weightOf: (node: number) => number,
  shapeOf: (node: number) => number,
): void {
  for (const nodes of parts) {
    const [sum, unit] = [(node: number) => vector[node], shapeOf].map((valueOf) =>
      nodes.reduce((total, node) => total + weightOf(node) * valueOf(node), 0),
    );
    for (const node of nodes) vector[node] -= (sum / unit) * shapeOf(node);
  }
}

/** For each outer facet: its outflow and the size of its velocity, and the force through it. */
function boundaryTotals(
  system: BlockSystem,
  model: StokesModel,
  method: StokesMethod,
  sidesOf: SidesOf,
  [velocity, [pressure]]: Float64Array[][],
): Pick<FlowData, "outflows" | "forces"> {
  const { scope, resident } = system;
  const [tables, pressures, pressureNodes] = [
    velocity.map((values) => scope.doubles(values)),
    scope.doubles(pressure),
    scope.ints(method.pressure.nodes),
  ];
  const totals = perFacet(resident, model.mesh.geometry.outerFacets, ({ view, side, nodes }) => {
    const { frame, values, gradientOf } = view.sample(meanOf(TRIANGLE, TRIANGLE.sides[side]));
    const [nodal, normal] = [
      tables.map((table) => nodes.map((node) => gather(table, node))),
      mapNormal(frame, outwardOf(view, side)),
    ];
    const [mean, gradients] = [nodal.map((own) => dot(values, own)), nodal.map(gradientOf)];
    // The stress also has the transposed gradient. Without divergence, that acts as the velocity's change along the facet does.
    const [du, dv] = gradients.map(([x, y]) =>
      multiply(model.viscosity, subtract(multiply(y, normal[0]), multiply(x, normal[1]))),
    );
    return [dot(mean, normal), multiply(length(mean), length(normal)), subtract(0, dv), du];
  });
  const forces = boundaryForces(system, model, sidesOf, (facets) => [
    [
      facets,
      ({ view, nodes, cell }) =>
        (point, normal) => {
          const { stride } = method.pressure;
          const nodal = Array.from({ length: stride }, (_, node) =>
            gather(pressures, lookup(pressureNodes, cell, stride, node)),
          );
          const own = dot(stride === 1 ? [1] : TRIANGLE.values(point), nodal);
          return tables.map((table, axis) =>
            subtract(
              multiply(
                model.viscosity,
                dot(view.sample(point).gradientOf(nodes.map((node) => gather(table, node))), normal),
              ),
              multiply(own, normal[axis]),
            ),
          );
        },
    ],
  ]);
  // Slip walls have that term in their equations.
  const slipping = new Set(model.holds.flatMap(({ facets, components }) => (components ? [] : Array.from(facets))));
  for (const [facet, force] of forces)
    if (!slipping.has(facet)) force.forEach((_, axis) => (force[axis] += totals.get(facet)?.[2 + axis] ?? 0));
  return { outflows: totals, forces };
}

function computeFlow({ model, method }: Prepared): FlowData {
  const { holds, loads, solver } = model;
  const restraints = restrain(method.velocity, holds, method.valuesOn);
  requireHeld(
    method.velocity,
    restraints,
    { subject: "The fluid", remedy: "Give some boundary a velocity." },
    loads.every(({ facets }) => facets.length === 0),
  );
  const enclosures = enclosuresOf(model, method.pressure);
  return withScope((scope) => {
    const system = new BlockSystem(scope, [
      { space: method.velocity, width: 2, turns: restraints.turns },
      { space: method.pressure, width: 1 },
    ]);
    const [{ prescribed }, first, areas] = [
      restraints,
      system.offsets[1],
      basisIntegrals(upload(scope, method.pressure)).copy(),
    ];
    const sidesOf: SidesOf = (view) => galerkinTable(view, 3).sides;
    method.addTerms(system);
    addSurfaceLoads(system, loads, sidesOf);
    const report = solveBlocks(model, system, prescribed, (assembled, onFraction): Outcome => {
      // What the nodal values leave unbalanced is spread evenly, as a multiplier for the mean would.
      level(
        assembled.load.view.subarray(first),
        enclosures,
        () => 1,
        (node) => areas[node],
      );
      const { method: choice = "auto", tolerance = DEFAULT_TOLERANCE, maxIterations = MOST_ITERATIONS } = solver;
      try {
        if (choice === "uzawa" || (choice === "auto" && system.size >= LEAST_TO_ITERATE)) {
          const weights = areas.map((area) => model.viscosity / area);
          const accuracy = solveByUzawa(assembled.matrix, assembled.load, {
            weights,
            tolerance,
            maxIterations,
            onFraction,
            coordinates: () => system.coordinates(1),
          });
          system.accept(prescribed);
          return { ...accuracy, solver: "uzawa" };
        }
      } catch (error) {
        if (!(error instanceof CovolumeError) || error.code !== "not-converged") throw error;
        model.warnings.push({ code: "solver-fallback", message: `The direct solver took over. ${error.message}` });
      }
      eliminate(assembled, new Map(enclosures.map(([node]) => [first + node, 0])), 0);
      return system.solveDirectly(prescribed, onFraction);
    });
    level(
      system.solution.subarray(first),
      enclosures,
      (node) => areas[node],
      () => 1,
    );
    const values = system.values();
    return { values, report, ...boundaryTotals(system, model, method, sidesOf, values) };
  });
}

/** @internal */
export const STOKES: Stages<Prepared, FlowData, StokesSolution> = {
  prepare(problem) {
    const model = readStokes(problem);
    const scheme = methodFor(
      model.scheme ?? stabilizedFve(),
      "solveStokes",
      "stabilizedFve(), stabilizedFem() or crouzeixRaviart()",
    );
    return { model, method: (scheme as StokesScheme)(model) };
  },
  compute: computeFlow,
  wrap: (prepared, data) => new Flow(prepared, data),
};

/** Slow, incompressible flow in the plane. */
export function solveStokes(problem: StokesProblem): StokesSolution {
  return runStages(STOKES, problem);
}
