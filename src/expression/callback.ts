// Coefficients that are JavaScript functions.
import { CovolumeError } from "../errors/error.js";
import { describe } from "../errors/validate.js";
import { formatPoint } from "../errors/wording.js";
import { add, apply, divide, type Expression, multiply, subtract } from "./graph.js";

/** What a function is told. Coordinates that the mesh lacks are 0, and so is `t` in a steady problem. */
export interface Variables {
  readonly x: number;
  readonly y: number;
  readonly z: number;
  readonly t: number;
  readonly u: number;
}

type Point = readonly Expression[];

/** A coefficient before its values are checked. `u` is needed only if it depends on it. */
export interface Source {
  readonly dependsOnU: boolean;
  at(point: Point, u?: Expression): Expression;
  /** Exact for an expression. For a function, differences that reach no further than `reach` from the point. */
  gradientAt(point: Point, reach: Expression): Expression[];
  /** The derivative by u. `scale` is the size of u, for the step of a difference. */
  slopeAt(point: Point, u: Expression, scale: Expression): Expression;
}

export const NO_UNKNOWN = "u is the unknown, and cannot be used here.";

/** Whether a function uses u shows only when it runs. It is then noted here, and the work starts again. */
const readersOfU = new WeakSet<object>();

class FoundNonlinear extends Error {}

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

class Position implements Variables {
  readonly t = 0;
  readonly #onUnknown: () => void;

  constructor(
    onUnknown: () => void,
    readonly x: number,
    readonly y = 0,
    readonly z = 0,
  ) {
    this.#onUnknown = onUnknown;
  }

  get u(): number {
    this.#onUnknown();
    return NaN;
  }
}

/** The step of a central difference that loses the least, over the size of the variable. */
const STEP = 6e-6;

export function fromFunction(
  given: (variables: Variables) => unknown,
  field: string,
  dimension: number,
  mayUseU: boolean,
): Source {
  const dependsOnU = mayUseU && readersOfU.has(given);
  let hasAsked = false;
  const onUnknown = (): void => void (hasAsked = true);
  const evaluate = (inputs: number[]): number => {
    let result: unknown;
    let failure: { cause: unknown } | undefined;
    const [x, y, z] = [inputs[0], dimension > 1 ? inputs[1] : 0, dimension > 2 ? inputs[2] : 0];
    try {
      result = given(dependsOnU ? { x, y, z, t: 0, u: inputs[dimension] } : new Position(onUnknown, x, y, z));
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
  const at = (point: Point, u: Expression = NaN): Expression => ({
    kind: "call",
    evaluate,
    operands: dependsOnU ? [...point, u] : point,
  });
  const difference = (middle: Expression, step: Expression, valueAt: (place: Expression) => Expression): Expression => {
    const [ahead, behind] = [add(middle, step), subtract(middle, step)];
    return divide(subtract(valueAt(ahead), valueAt(behind)), subtract(ahead, behind));
  };
  return {
    dependsOnU,
    at,
    gradientAt: (point, reach) =>
      point.map((coordinate, axis) => {
        const step = apply("max", reach, multiply(1e-14, apply("abs", coordinate)));
        return difference(coordinate, step, (place) => at(point.with(axis, place)));
      }),
    slopeAt(point, u, scale) {
      const step = multiply(STEP, apply("max", apply("abs", u), multiply(1e-3, scale)));
      return dependsOnU ? difference(u, step, (place) => at(point, place)) : 0;
    },
  };
}
