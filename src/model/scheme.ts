// What a scheme is: a trial space, and a table of points and weights for each cell.
import type { Doubles } from "../../bindings/blocks.js";
import type { Discrete } from "../assemble/discrete.js";
import type { DofMap } from "../assemble/dof-map.js";
import type { Items, Term } from "../assemble/items.js";
import { CovolumeError } from "../errors/error.js";
import { invalid } from "../errors/validate.js";
import type { Scalar } from "../expression/coefficient.js";
import type { Expression } from "../expression/graph.js";
import type { Table, Weights } from "../form/table.js";
import type { Unknown } from "../form/unknown.js";
import type { Circumstances } from "../linalg/automatic.js";
import type { Lattice } from "../mesh/lattice.js";
import type { Mesh } from "../mesh/mesh.js";
import type { Guards } from "../solvers/problem.js";
import type { Snapshot } from "../solvers/snapshot.js";
import type { Operator } from "../solvers/time/operator.js";
import type { Stepper } from "../solvers/time/options.js";
import type { TimeSettings } from "../solvers/time/settings.js";
import type { Numbering } from "../space/numbering.js";
import type { Space, Vector } from "../space/space.js";
import type { CellView } from "../space/view.js";
import type { Material } from "./materials.js";
import type { Model } from "./model.js";
import type { Result, SteadySolution } from "./solution.js";

/** @internal A table of a scalar scheme. */
export interface SchemeTable extends Table {
  /** Adds the terms that a table cannot state, and returns the coefficients that are left for the table. */
  readonly special?: (form: ScalarForm, material: Material) => Material;
}

/** @internal A trial space, and the test functionals of each cell. Any law can be discretised by these. */
export interface Elements {
  readonly space: Space;
  /** The polynomial degree that the tables integrate exactly. */
  readonly quadrature: number;
  tableOf(view: CellView, quadrature: number): Table;
}

/** @internal The residual of one species on one cell, with its coefficients lagged. */
export interface ScalarForm {
  /** residual += tests quantity (trial . nodal values). Only the quantity may depend on the unknowns. */
  add(tests: Weights, trial: Vector, quantity: Expression): void;
  /** residual -= tests quantity */
  addSource(tests: Weights, quantity: Expression): void;
  /** Notes a reaction, which leaves no null space where it is not 0. */
  excludeConstants(reaction: Expression): void;
  /** The lagged trial . nodal values of each species. */
  unknowns(trial: Vector): Expression[];
  /** Which species the equations are for, and the usual size of the unknowns. */
  readonly own: number;
  readonly scale: Expression;
}

/** @internal One scalar equation among those of a problem, with its scheme. */
export interface FittedSpecies {
  /** The model that the method's table takes. */
  readonly model: Model;
  readonly method: Method;
  /** Its place among the species that share its nodes, and their unknowns. */
  readonly own: number;
  readonly unknowns: readonly Unknown[];
  /** In a system whose species do not all share their nodes. `leader` is the method whose rules it follows, if another. */
  readonly exchange?: { readonly leader: Method | undefined };
}

/** @internal Which of the spatial terms are wanted. A semi-implicit stepper parts convection from all the rest. */
export interface Selection {
  readonly convection: boolean;
  readonly rest: boolean;
}

/** @internal What a method has beyond its table, if its cells are coupled through faces. */
export interface Extension {
  terms(items: Items, species: FittedSpecies, selection: Selection): Term[];
  /** The nodal values of a first state; undefined asks for the projection with the mass. */
  start?(initial: Scalar, projection: "interpolation" | undefined): Float64Array | undefined;
  /** An operator for explicit steppers that needs no matrix. */
  explicit?(discrete: Discrete): Operator;
  /** A limiter, and a step that follows the speed of the waves. */
  guards?(discrete: Discrete, settings: TimeSettings): Guards;
  /** In 1D, the trace of u at a facet, from the value that each cell has at its own. */
  traceAt?(facet: number, valueAt: (facet: number) => number): number;
  /** The gradient of a scalar with the jumps lifted into it, by axis and then by node, at the present state. */
  liftedGradient?(dofs: DofMap): Doubles[];
}

/** @internal A scheme, fitted to one problem. */
export interface Method {
  readonly space: Space;
  /** The polynomial degree that the tables integrate exactly. */
  readonly quadrature: number;
  /** In 1D, the points of the reference cell at which the slope is superconvergent; in 2D, along each axis of a square. */
  readonly stressPoints?: readonly number[];
  /** Whether its matrices are known not to suit multigrid. */
  readonly needsDirectSolver?: boolean;
  /** One that suits its steady matrices better than multigrid does. */
  preconditionerFor?(numbering: Numbering): Circumstances["preconditioner"];
  /** Whether it copes with any cell Peclet number. */
  readonly isUpwinded?: boolean;
  /** Whether it takes convection and diffusion in one flux. */
  readonly isFitted?: boolean;
  /** The model that the table takes, if the method sees to some of the problem in another way. */
  readonly model?: Model;
  /** The boundary values that it has taken out of that model. */
  readonly weakDirichlet?: Model["boundary"]["dirichlet"];
  /** For each axis, or for all alike: the shares of a cell at which values and derivatives superconverge. */
  superconvergence?(material: Material): { readonly values: number[][]; readonly slopes: number[][] };
  /** For a scheme that follows the flow from step to step. */
  readonly tracing?: { readonly interpolation: "linear" | "quadratic"; readonly lattice?: Lattice };
  readonly extension?: Extension;
  tableOf(view: CellView, quadrature: number, material: Material): SchemeTable;
  /** Solves a steady problem without a matrix, where it can. */
  accelerate?(started: number): Omit<Snapshot, "outflows"> | undefined;
  /** Takes over a steady problem. `usual` solves one by the method's tables. */
  solve?(usual: (model: Model) => Snapshot): Snapshot;
  /** For a scheme whose solutions are not those of its space. */
  solutionOf?(result: Result): SteadySolution;
}

/** @internal */
export interface Traits {
  /** For a scheme that is not for scalar problems: the function that takes it, and what that needs of it. */
  readonly other?: { readonly driver: string; readonly method: unknown };
  /** For a scheme that is no more than that, and so serves any law. */
  elementsOn?(mesh: Mesh): Elements;
  readonly takesInterfaces?: boolean;
  readonly takesSolids?: boolean;
  readonly takesRadiation?: boolean;
  /** Whether a boundary value is the state outside, which a flux takes or leaves. */
  readonly hasWeakDirichlet?: boolean;
  /** The default, if it has one of its own. */
  stepper?(model: Model): Stepper;
}

/** A way to discretise a problem, as made by a factory such as `fve`. */
export class Scheme {
  readonly name: string;
  /** The name, with the options that were given. */
  readonly label: string;
  /** @internal Refuses a problem that the scheme cannot take, naming one that can. */
  readonly fitTo: (model: Model) => Method;

  /** @internal */
  readonly traits: Traits;
  /** @internal Those that were given. */
  readonly options: Readonly<Record<string, unknown>>;

  /** @internal */
  constructor(name: string, options: object, fitTo: (model: Model) => Method, traits: Traits = {}) {
    const given = Object.entries(options).filter(([, value]) => value !== undefined);
    const show = (value: unknown): string =>
      typeof value === "number"
        ? String(Number(value.toPrecision(4)))
        : Array.isArray(value)
          ? value.map(show).join(" ")
          : String(value);
    this.name = name;
    this.label = [name, ...given.map(([option, value]) => `${option} ${show(value)}`)].join(", ");
    this.traits = traits;
    this.options = Object.fromEntries(given);
    this.fitTo = (model) => {
      const refuse = (what: string, remedy: string): never => {
        throw new CovolumeError("unsupported", `${name} does not support ${what}. Use ${remedy}.`);
      };
      if (model.interfaces.length > 0 && !traits.takesInterfaces) refuse("interfaces", "fve(), fem() or enriched()");
      if (!traits.takesRadiation && model.boundary.natural.some(({ law }) => law.radiation))
        refuse("radiation", "tailored()");
      if (model.mesh.dimension === 3 && !traits.takesSolids)
        refuse("3D meshes", "fve(), fem(), upwind() or lobattoFd()");
      const method = fitTo(model);
      const hasOwnFluxes = method.extension ?? method.solve ?? method.tracing;
      if (hasOwnFluxes && model.materials.parts.some(({ material }) => material.diffusiveFlux))
        refuse("a flux that uses gradients", "diffusion, or fve() or fem()");
      return model.radialWeight ? { ...method, space: { ...method.space, radialWeight: model.radialWeight } } : method;
    };
  }
}

/** @internal */
export function checkScheme(value: unknown): Scheme {
  if (value instanceof Scheme) return value;
  throw invalid("scheme", "must be the result of a call such as fve() or fem()", value);
}

/** @internal A scheme that only the function `driver` takes. */
export function schemeFor(driver: string, name: string, options: object, method: unknown): Scheme {
  const refuse = (): never => {
    throw new CovolumeError("unsupported", `${name} is a scheme of ${driver}. Use fve() or fem().`);
  };
  return new Scheme(name, options, refuse, { other: { driver, method } });
}

/** @internal The space and the table of a scheme that serves any law. */
export function elementsFor({ name, traits }: Scheme, mesh: Mesh, driver: string): Elements {
  if (traits.elementsOn) return traits.elementsOn(mesh);
  throw new CovolumeError("unsupported", `${driver} does not support the scheme ${name}. Use fve() or fem().`);
}

/** @internal What `schemeFor` was given. `remedy` names the schemes that `driver` takes. */
export function methodFor({ name, traits: { other } }: Scheme, driver: string, remedy: string): unknown {
  if (other?.driver === driver) return other.method;
  throw new CovolumeError("unsupported", `${driver} does not support the scheme ${name}. Use ${remedy}.`);
}
