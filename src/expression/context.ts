// What a coefficient may refer to, and what is known at the point where it is taken.
import { CovolumeError } from "../errors/error.js";
import type { NamedFunction } from "./functions.js";
import type { Clock, Expression } from "./graph.js";
import type { Softness } from "./soften.js";

/** An unknown at one point. */
export interface LocalUnknown {
  value(): Expression;
  /** Picard's method takes a lagged one from the last iterate. */
  gradient(isLagged: boolean): readonly Expression[];
}

/** What a cell knows at one of its points. */
export interface Site {
  /** On a facet, the outward unit normal. */
  normal?(): readonly Expression[] | undefined;
  /** Undefined if it cannot tell. It throws if the unknown does not live there; `field` is what asks. */
  unknown?(name: string, field: string): LocalUnknown | undefined;
}

/** Coordinates. Those that a cell's map has made carry their site. */
export type Point = readonly Expression[] & { readonly site?: Site };

export function sited(point: readonly Expression[], site: Site): Point {
  return Object.assign([...point], { site });
}

/** The solution at a point: one value, or one for each species. One value also stands for all species alike. */
export type Unknown = Expression | readonly Expression[];

/** One component of a field that is given. */
export interface GivenFunction {
  at(point: Point): Expression;
  gradientAt(point: Point): readonly Expression[];
}

/** A field that is given: a scalar, or the components of a vector. */
export type GivenField = GivenFunction | readonly GivenFunction[];

/** What coefficients turn out to need, beyond a point's coordinates and the values there. */
export type Need = "function" | "cell";

/** What a coefficient may refer to. */
export interface Context {
  readonly dimension: number;
  readonly parameters: ReadonlyMap<string, number>;
  readonly data?: ReadonlyMap<string, NamedFunction | GivenField>;
  /** In their order. */
  readonly definitions?: ReadonlyMap<string, string>;
  readonly mayUseU?: boolean;
  /** Whether it is a flux, whose gradients are the principal part of the equation, and so are never lagged. */
  readonly isFlux?: boolean;
  /** By default 0. */
  readonly time?: number | Clock;
  /** In a system, the species that share their nodes with this one, and which of them u stands for. */
  readonly species?: { readonly names: readonly string[]; readonly own: number };
  /** The species on other nodes, which are read from a point's site. */
  readonly otherSpecies?: readonly string[];
  /** On a boundary. */
  normalAt?(point: Point): readonly Expression[];
  /** Undefined for what is no field. */
  fieldOf?(given: unknown, field: string): GivenField | undefined;
  /** Lets a solver soften jumps and roots in the unknowns. */
  readonly softness?: Softness;
  /** Hears of each function, with a way to sample it at other times: at a few of the points where it has read the time. */
  onFunction?(field: string, sample: (time: number) => number[], parameterCount: number): void;
  onNeed?(need: Need): void;
  /** Hears of each expression that uses the time. */
  onTimed?(expression: Expression): void;
}

/** A coefficient before its values are checked. `u` is needed only if it depends on it. */
export interface Source {
  /** Whether it depends on any unknown, by its value or its gradient. */
  readonly dependsOnU: boolean;
  readonly usesGradient?: boolean;
  /** Whether its form shows that, whatever the unknowns are. */
  readonly isNeverNegative?: boolean;
  /** Whether its form shows it to be 0 where its own species is. */
  readonly vanishesWithU?: boolean;
  /** Whether it is known to use the value of its own species. */
  readonly usesOwnValue?: boolean;
  at(point: Point, u?: Unknown): Expression;
  /** Exact for an expression. For a function, differences that reach no further than `reach` from the point. */
  gradientAt(point: Point, reach: Expression): Expression[];
}

/** The names of the species whose values a coefficient is handed. */
export function speciesOf({ species }: Context): readonly string[] {
  return species?.names ?? ["u"];
}

export function ownSpecies(context: Context): string {
  return speciesOf(context)[context.species?.own ?? 0];
}

/** The value of each of those. */
export function valuesOf(u: Unknown, context: Context): readonly Expression[] {
  return Array.isArray(u) ? u : speciesOf(context).map(() => u as Expression);
}

export const NO_UNKNOWN = "u is the unknown, and cannot be used here.";

export function unknownAt(point: Point, name: string, field: string): LocalUnknown {
  const found = point.site?.unknown?.(name, field);
  if (found) return found;
  throw new CovolumeError(
    "unsupported",
    `${field} uses the gradient of ${name}, or its value from other nodes, which this scheme or analysis cannot give there. Use fve(), fem() or upwind().`,
  );
}
