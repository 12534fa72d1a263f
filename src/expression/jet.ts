// Values that carry their gradients, so that a basis is written once and differentiated as it is built.
import { divide, dot, type Expression, multiply, negate } from "./graph.js";

export interface Jet {
  readonly value: Expression;
  readonly slope: readonly Expression[];
}

/** offset + slope . point */
export function affine(offset: Expression, slope: readonly Expression[], point: readonly Expression[]): Jet {
  return { value: dot([1, ...slope], [offset, ...point]), slope };
}

/** The sum of factors[k] jets[k], and a constant. */
export function combination(factors: readonly Expression[], jets: readonly Jet[], constant: Expression = 0): Jet {
  return {
    value: dot([1, ...factors], [constant, ...jets.map(({ value }) => value)]),
    slope: jets[0].slope.map((_, axis) =>
      dot(
        factors,
        jets.map(({ slope }) => slope[axis]),
      ),
    ),
  };
}

export function product(...jets: readonly Jet[]): Jet {
  return jets.reduce((a, b) => ({
    value: multiply(a.value, b.value),
    slope: a.slope.map((slope, axis) => dot([slope, a.value], [b.value, b.slope[axis]])),
  }));
}

export function reciprocal({ value, slope }: Jet): Jet {
  const inverse = divide(1, value);
  const factor = negate(multiply(inverse, inverse));
  return { value: inverse, slope: slope.map((component) => multiply(factor, component)) };
}
