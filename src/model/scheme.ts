// What a scheme is: a trial space, and a table of points and weights for each cell.
import { CovolumeError } from "../errors/error.js";
import { invalid } from "../errors/validate.js";
import type { Expression } from "../expression/graph.js";
import type { Table, TablePoint } from "../form/table.js";
import type { Circumstances } from "../linalg/automatic.js";
import type { Lattice } from "../mesh/lattice.js";
import type { Mesh } from "../mesh/mesh.js";
import type { Numbering } from "../space/numbering.js";
import type { Space, Vector } from "../space/space.js";
import type { CellView } from "../space/view.js";
import type { Stepper } from "../time/options.js";
import type { Material } from "./materials.js";
import type { Model } from "./model.js";
import type { Result, SteadySolution } from "./solution.js";

/** @internal A table of a scalar scheme. */
export interface SchemeTable extends Table {
  /** Adds the terms that a table cannot state, and returns the coefficients that are left for the table. */
  readonly special?: (form: LocalForm, material: Material) => Material;
}

/** @internal A trial space, and the test functionals of each cell. Any law can be discretised by these. */
export interface Elements {
  readonly space: Space;
  /** The polynomial degree that the tables integrate exactly. */
  readonly quadrature: number;
  tableOf(view: CellView, quadrature: number): Table;
}

/** @internal The equations of one cell, as they are being built. */
export interface LocalForm {
  /** Adds weight quantity (trial . nodal values) to the left side of each test's equation. */
  add(tests: TablePoint["weights"], trial: Vector, quantity: Expression): void;
  /** Adds weight quantity to the right side. */
  supply(tests: TablePoint["weights"], quantity: Expression): void;
  /** Notes a factor of u itself, which fixes the level of the solution. */
  hold(uptake: Expression): void;
  /** The present trial . nodal values of each species. */
  unknowns(trial: Vector): Expression[];
  /** Which species the equations are for, and the usual size of the unknowns. */
  readonly own: number;
  readonly scale: Expression;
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
  readonly weakValues?: Model["boundary"]["values"];
  /** For each axis, or for all alike: the shares of a cell at which values and derivatives superconverge. */
  superconvergence?(material: Material): { readonly values: number[][]; readonly slopes: number[][] };
  /** For a scheme that follows the flow from step to step. */
  readonly tracing?: { readonly interpolation: "linear" | "quadratic"; readonly lattice?: Lattice };
  tableOf(view: CellView, quadrature: number, material: Material): SchemeTable;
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
  readonly hasWeakValues?: boolean;
  /** The default, if it has one of its own. */
  stepper?(model: Model): Stepper;
  /** For a scheme whose solutions are not those of its space. */
  solutionOf?(real: Result, imaginary?: Result): SteadySolution;
  /** Takes over a steady problem. `usual` solves one by a method's tables. */
  solve?(model: Model, usual: (model: Model, method: Method) => SteadySolution): SteadySolution;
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
      if (!traits.takesRadiation && model.boundary.fluxes.some(({ law }) => law.radiation))
        refuse("radiation", "tailored()");
      if (model.mesh.dimension === 3 && !traits.takesSolids)
        refuse("3D meshes", "fve(), fem(), upwind() or lobattoFd()");
      const method = fitTo(model);
      return model.girth ? { ...method, space: { ...method.space, girth: model.girth } } : method;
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

/** @internal What `schemeFor` was given. `remedy` names the schemes that `driver` takes. */
export function methodFor({ name, traits: { other } }: Scheme, driver: string, remedy: string): unknown {
  if (other?.driver === driver) return other.method;
  throw new CovolumeError("unsupported", `${driver} does not support the scheme ${name}. Use ${remedy}.`);
}
