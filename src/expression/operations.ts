import { Operation, scaledBessel } from "../../bindings/generated/kernels.js";

interface Primitive {
  readonly code: Operation;
  /** The value for constant operands. Without it the interpreter computes that too. */
  readonly fold?: (a: number, b: number) => number;
}

const primitives = {
  multiply: { code: Operation.Multiply },
  select: { code: Operation.Select },
  divide: { code: Operation.Divide, fold: (a, b) => a / b },
  power: { code: Operation.Power, fold: Math.pow },
  min: { code: Operation.Minimum, fold: Math.min },
  max: { code: Operation.Maximum, fold: Math.max },
  less: { code: Operation.Less, fold: (a, b) => Number(a < b) },
  lessOrEqual: { code: Operation.LessOrEqual, fold: (a, b) => Number(a <= b) },
  equal: { code: Operation.Equal, fold: (a, b) => Number(a === b) },
  notEqual: { code: Operation.NotEqual, fold: (a, b) => Number(a !== b) },
  abs: { code: Operation.Abs, fold: Math.abs },
  sqrt: { code: Operation.Sqrt, fold: Math.sqrt },
  cbrt: { code: Operation.Cbrt, fold: Math.cbrt },
  floor: { code: Operation.Floor, fold: Math.floor },
  ceil: { code: Operation.Ceil, fold: Math.ceil },
  exp: { code: Operation.Exp, fold: Math.exp },
  log: { code: Operation.Log, fold: Math.log },
  sin: { code: Operation.Sin, fold: Math.sin },
  cos: { code: Operation.Cos, fold: Math.cos },
  tan: { code: Operation.Tan, fold: Math.tan },
  asin: { code: Operation.Asin, fold: Math.asin },
  acos: { code: Operation.Acos, fold: Math.acos },
  atan2: { code: Operation.Atan2, fold: Math.atan2 },
  sinh: { code: Operation.Sinh, fold: Math.sinh },
  cosh: { code: Operation.Cosh, fold: Math.cosh },
  tanh: { code: Operation.Tanh, fold: Math.tanh },
  asinh: { code: Operation.Asinh, fold: Math.asinh },
  acosh: { code: Operation.Acosh, fold: Math.acosh },
  atanh: { code: Operation.Atanh, fold: Math.atanh },
  erf: { code: Operation.Erf },
  erfc: { code: Operation.Erfc },
  bessel: { code: Operation.Bessel, fold: scaledBessel },
} satisfies Record<string, Primitive>;

export type OperationName = keyof typeof primitives;

/** What the interpreter computes directly. Every function of the syntax is made of these. */
export const operations: Readonly<Record<OperationName, Primitive>> = primitives;
