// Problems that change in time, as users state them.
import type { Coefficient, FieldCoefficient } from "../expression/coefficient.js";
import type { TimeOptions } from "../solvers/time/options.js";
import type { Field } from "../space/field.js";
import type { VectorField } from "../space/vector-field.js";
import type { Coefficients, Problem } from "./problem.js";
import type { Scheme } from "./scheme.js";

export interface Start {
  /** The state at `time.start`: a coefficient, or an earlier solution on any mesh that covers this one. By default 0. */
  readonly initial?: Coefficient | Field;
  /** How a coefficient becomes the first state: at the nodes (the default), by its integrals, or by its fluxes. */
  readonly projection?: "interpolation" | "mass" | "elliptic";
}

/** A problem with the time derivative of storage u - div(gradientStorage grad u) added to it. */
export interface TimeProblem extends Omit<Problem, "initial">, Start {
  readonly time: TimeOptions;
}

interface Damping {
  /** The factor of du/dt. */
  readonly damping?: Coefficient;
}

/** storage u'' + damping u' takes the place of the first derivative. */
export interface WaveProblem extends Omit<TimeProblem, "regions">, Damping {
  readonly regions?: Readonly<Record<string, Coefficients & Damping>>;
  /** du/dt at the start; by default 0. */
  readonly initialRate?: Coefficient | Field;
}

// prettier-ignore
type Shared =
  | "mesh" | "scheme" | "periodic" | "symmetry" | "parameters" | "data" | "definitions"
  | "solver" | "onProgress" | "signal" | "time";

/** The same type, with functions that are also told the value of each species. */
type Knowing<Value, Name extends string> = Value extends (variables: infer Told) => number
  ? (variables: Told & Readonly<Record<Name, number>>) => number
  : Value extends FieldCoefficient | VectorField | string | number | boolean | undefined
    ? Value
    : { readonly [Key in keyof Value]: Knowing<Value[Key], Name> };

interface Placement {
  /** In place of the system's. */
  readonly scheme?: Scheme;
  /** The region or the boundary where it lives; by default everywhere. On a boundary, its terms are per unit of area. */
  readonly on?: string;
}

/** The equation of one species. Its coefficients may use any species by name; u is the species itself. */
export type Species<Name extends string = string> = Knowing<Omit<TimeProblem, Shared>, Name> &
  Placement & {
    /** With the stepper `"semi-implicit"`: takes all its terms from the old state, and not convection alone. */
    readonly explicit?: boolean;
  };

/** Several species on one mesh, whose coefficients may use each other by name. */
export interface SystemProblem<Name extends string = string> extends Pick<TimeProblem, Shared> {
  readonly species: Readonly<Record<Name, Species<NoInfer<Name>>>>;
}

/** The steady equation of one species. Its coefficients may use any species by name, and `initial` is its first guess. */
export type SteadySpecies<Name extends string = string> = Knowing<Omit<Problem, Shared>, Name> & Placement;

/** Several species in a steady state, whose coefficients may use each other by name. */
export interface SteadySystemProblem<Name extends string = string> extends Pick<Problem, Exclude<Shared, "time">> {
  readonly species: Readonly<Record<Name, SteadySpecies<NoInfer<Name>>>>;
}
