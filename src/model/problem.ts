// The scalar problem as users state it.
import type { Variables } from "../expression/callback.js";
import type { Coefficient, Parameters } from "../expression/coefficient.js";
import type { DataTable } from "../expression/table.js";
import type { SolverOptions } from "../linalg/automatic.js";
import type { Mesh } from "../mesh/mesh.js";
import type { Progress } from "../solvers/monitor.js";
import type { Field } from "../space/field.js";
import type { VectorField } from "../space/vector-field.js";
import type { Scheme } from "./scheme.js";

/** One entry for each axis; or one expression, such as `"-k*grad(head)"`, or field that is a vector. */
export type Components = readonly Coefficient[] | string | VectorField;

/** The same, which in 1D may be a scalar. */
export type VectorCoefficient = Coefficient | Components;

/** Tables, which expressions call like functions, and fields, which they use by their names. */
export type Data = Readonly<Record<string, DataTable | Field | VectorField>>;

/** A scalar, or a list of rows. */
export type TensorCoefficient = Coefficient | readonly (readonly Coefficient[])[];

/** The terms of div(J) + advection . grad u + reaction u = source, with J = velocity u + flux - diffusion grad u. */
export interface Coefficients {
  readonly diffusion?: TensorCoefficient;
  readonly velocity?: VectorCoefficient;
  /** A further part of J, which may be any function of u, such as `"u^2/2"`. */
  readonly flux?: VectorCoefficient;
  readonly advection?: VectorCoefficient;
  readonly reaction?: Coefficient;
  readonly source?: Coefficient;
  /** The factor of u under the time derivative, which is zero in a steady state. */
  readonly storage?: Coefficient;
  /** Puts -div(gradientStorage grad u) under the time derivative too, as the regularised long wave equation does. */
  readonly gradientStorage?: TensorCoefficient;
}

/** What holds on a boundary, whose outward normal is n. Without a condition, J.n = 0. */
export type BoundaryCondition =
  /** u = value */
  | { readonly value: Coefficient }
  /** -J.n = inflow */
  | { readonly inflow: Coefficient }
  /** J.n = transfer (u - ambient), where `ambient` is 0 by default */
  | { readonly transfer: Coefficient; readonly ambient?: Coefficient }
  /** J.n = -i radiation u, which lets a wave leave. It needs `tailored()`, and makes the solution complex. */
  | { readonly radiation: Coefficient }
  /** The flow carries u out, with no diffusive flux. */
  | { readonly open: true };

/** A coefficient that may use the two traces. */
export type InterfaceLaw =
  number | string | ((variables: Variables & { readonly uMinus: number; readonly uPlus: number }) => number);

/** [u] = jump - resistance J and [J] = fluxJump, where [v] is plus side less minus side, and J flows towards the plus side. */
export interface Interface {
  /** A position in 1D, where the minus side is the left; or the name of an inner curve. */
  readonly at: number | string;
  /** In 2D, the region on the minus side. */
  readonly from?: string;
  readonly resistance?: InterfaceLaw;
  readonly jump?: InterfaceLaw;
  readonly fluxJump?: InterfaceLaw;
  /** Picks the root of a `jump` that depends on the traces: the one nearest to it. */
  readonly initialJump?: number;
  /** For `outflow`, which gives J on the minus side. By default the curve's name, or `"interfaces[0]"` and so on. */
  readonly name?: string;
}

/** A well: `rate` is added at one point, and is negative where something is taken out. */
export interface PointSource {
  readonly at: number | ArrayLike<number>;
  readonly rate: Coefficient;
}

/** div(J) + advection . grad u + reaction u = source, with J = velocity u + flux - diffusion grad u. */
export interface Problem extends Coefficients {
  readonly mesh: Mesh;
  /** By default `fve()`; with interfaces in 1D, `enriched()`. */
  readonly scheme?: Scheme;
  /** Coefficients that replace the ones above in named regions. */
  readonly regions?: Readonly<Record<string, Coefficients>>;
  /** Conditions on named boundaries; `"*"` is the rest. What has none has J.n = 0. */
  readonly boundary?: Readonly<Record<string, BoundaryCondition>>;
  readonly interfaces?: readonly Interface[];
  /** In 1D, the coefficients between the interfaces, from left to right. */
  readonly layers?: readonly Coefficients[];
  readonly pointSources?: readonly PointSource[];
  readonly periodic?: readonly ("x" | "y" | "z")[];
  /** x is the radius of a body: one that is turned about the y axis, a long cylinder, or in 1D a sphere. */
  readonly symmetry?: "axisymmetric" | "cylindrical" | "spherical";
  readonly parameters?: Parameters;
  readonly data?: Data;
  /** Pieces of formulas. They may use unknowns, gradients, data and earlier definitions. A list is a vector. */
  readonly definitions?: Readonly<Record<string, number | string | readonly (number | string)[]>>;
  /** Where the iteration starts, if something depends on u. By default the mean of the values and ambients. */
  readonly initial?: Coefficient;
  readonly solver?: SolverOptions;
  readonly onProgress?: (progress: Progress) => void;
  /** An `AbortSignal`. It is looked at wherever progress is reported. */
  readonly signal?: { readonly aborted: boolean; readonly reason?: unknown };
}
