// Coefficients that are JavaScript functions.
import { CovolumeError } from "../errors/error.js";
import { describe } from "../errors/validate.js";
import { formatPoint } from "../errors/wording.js";
import { add, apply, type Clock, divide, type Expression, multiply, subtract } from "./graph.js";

/** What a function is told. Coordinates that the mesh lacks are 0, and so is `t` in a steady problem. */
export interface Variables {
  readonly x: number;
  readonly y: number;
  readonly z: number;
  readonly t: number;
  readonly u: number;
}

type Point = readonly Expression[];

/** The solution at a point: one value, or one for each species. One value also stands for all species alike. */
export type Unknown = Expression | readonly Expression[];

/** A coefficient before its values are checked. `u` is needed only if it depends on it. */
export interface Source {
  readonly dependsOnU: boolean;
  at(point: Point, u?: Unknown): Expression;
  /** Exact for an expression. For a function, differences that reach no further than `reach` from the point. */
  gradientAt(point: Point, reach: Expression): Expression[];
}

/** What a coefficient may refer to. */
export interface Context {
  readonly dimension: number;
  readonly parameters: ReadonlyMap<string, number>;
  readonly mayUseU?: boolean;
  /** By default 0. */
  readonly time?: number | Clock;
  /** In a system, the names of the species, and which of them u stands for. */
  readonly species?: { readonly names: readonly string[]; readonly own: number };
  /** Hears of each coefficient that is a function. */
  onFunction?(): void;
}

/** The value of each species that a context has. */
export function valuesOf(u: Unknown, { species }: Context): readonly Expression[] {
  return Array.isArray(u) ? u : (species?.names ?? [""]).map(() => u as Expression);
}

export const NO_UNKNOWN = "u is the unknown, and cannot be used here.";

/** Whether a function uses u shows only when it runs. It is then noted here, and the work starts again. */
const readersOfU = new WeakSet<object>();

export class FoundNonlinear extends Error {}

/** Runs work that reads coefficients and then uses them, again each time that a function turns out to depend on u. */
export function discoveringNonlinearity<Result>(work: () => Result): Result {
  for (;;) {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof FoundNonlinear)) throw error;
    }
  }
}

/** Tells when the time or the unknown is looked at. */
class Watched implements Variables {
  readonly #time: number | Clock;
  readonly #unknown: () => number;

  constructor(
    time: number | Clock,
    unknown: () => number,
    readonly x: number,
    readonly y: number,
    readonly z: number,
  ) {
    this.#time = time;
    this.#unknown = unknown;
  }

  get t(): number {
    return typeof this.#time === "number" ? this.#time : this.#time.read();
  }

  get u(): number {
    return this.#unknown();
  }
}

export function fromFunction(given: (variables: Variables) => unknown, field: string, context: Context): Source {
  const { dimension, mayUseU = false, time = 0, species } = context;
  const dependsOnU = mayUseU && (species !== undefined || readersOfU.has(given));
  context.onFunction?.();
  let hasAsked = false;
  let u = NaN;
  const unknown = (): number => {
    hasAsked = !dependsOnU;
    return u;
  };
  const evaluate = (inputs: number[]): number => {
    let result: unknown;
    let failure: { cause: unknown } | undefined;
    const variables = new Watched(
      time,
      unknown,
      inputs[0],
      dimension > 1 ? inputs[1] : 0,
      dimension > 2 ? inputs[2] : 0,
    );
    if (dependsOnU) u = inputs[dimension + (species?.own ?? 0)];
    if (dependsOnU)
      species?.names.forEach((name, index) =>
        Object.defineProperty(variables, name, { value: inputs[dimension + index] }),
      );
    try {
      result = given(variables);
    } catch (cause) {
      failure = { cause };
    }
    if (hasAsked && !mayUseU) throw new CovolumeError("unsupported", `${field}: ${NO_UNKNOWN}`);
    if (hasAsked) {
      readersOfU.add(given);
      throw new FoundNonlinear();
    }
    if (typeof result === "number" || typeof result === "boolean") return Number(result);
    const place = formatPoint(inputs.slice(0, dimension));
    if (failure) {
      const reason = failure.cause instanceof Error ? failure.cause.message : String(failure.cause);
      const code = failure.cause instanceof CovolumeError ? failure.cause.code : "invalid-coefficient";
      throw new CovolumeError(code, `${field} failed at ${place}: ${reason}`, failure);
    }
    const advice = "it must return a number. A vector or a tensor is an array of coefficients.";
    throw new CovolumeError("invalid-coefficient", `${field} returned ${describe(result)} at ${place}; ${advice}`);
  };
  const at = (point: Point, values: Unknown = NaN): Expression => ({
    kind: "call",
    evaluate,
    operands: dependsOnU ? [...point, ...valuesOf(values, context)] : point,
  });
  return {
    dependsOnU,
    at,
    gradientAt: (point, reach) =>
      point.map((coordinate, axis) => {
        const step = apply("max", reach, multiply(1e-14, apply("abs", coordinate)));
        const ahead = add(coordinate, step);
        const behind = subtract(coordinate, step);
        return divide(subtract(at(point.with(axis, ahead)), at(point.with(axis, behind))), subtract(ahead, behind));
      }),
  };
}
