// What stands under the time derivative: d(storage u)/dt, capacity du/dt, or d(stored)/dt.
import { CovolumeError } from "../errors/error.js";
import { type Context, derivedScalar, formsOf, readScalar, type Scalar, ZERO } from "../expression/coefficient.js";
import { speciesOf, valuesOf } from "../expression/context.js";
import { add, apply, divide, dot, type Expression, inOrder, multiply, type Node, select } from "../expression/graph.js";
import { antiderivative } from "./antiderivative.js";

/** At most one of them is there. */
export interface Storage {
  readonly storage: Scalar;
  readonly stored?: Scalar;
  /** One that is not known to be the slope of a stored amount. It is integrated along each step. */
  readonly capacity?: Scalar;
}

/** A factor without u, and one of u alone. */
type Product = readonly [place: Expression, own: Expression];

const MOST_PRODUCTS = 16;

/** An expression as a sum of such products; undefined if its form does not show it to be one. */
function separated(root: Expression, u: Node): Product[] | undefined {
  const known = new Map<Expression, Product[] | undefined>();
  const productsOf = (part: Expression): Product[] | undefined =>
    typeof part === "number" ? [[1, part]] : known.get(part);
  const isOwn = (products: Product[] | undefined): boolean => products?.length === 1 && products[0][0] === 1;
  const isPlace = (products: Product[] | undefined): boolean =>
    products?.every(([, own]) => typeof own === "number") ?? false;
  const separatedNode = (node: Node): Product[] | undefined => {
    const parts = node.operands.map(productsOf);
    if (node.kind === "variable" ? node === u : parts.every(isOwn)) return [[1, node]];
    if (parts.every(isPlace)) return [[node, 1]];
    if (parts.includes(undefined)) return undefined;
    const [a, b, c] = parts as Product[][];
    const scaled = (products: Product[], factor: Expression): Product[] =>
      products.map(([place, own]) => [multiply(factor, place), own]);
    if (node.kind === "sum")
      return [[node.bias, 1], ...node.weights.flatMap((weight, k) => scaled(parts[k] as Product[], weight))];
    if (node.kind !== "operation") return undefined;
    if (node.name === "multiply")
      return a.flatMap(([p, f]) => b.map(([q, g]): Product => [multiply(p, q), multiply(f, g)]));
    if (node.name === "divide" && isPlace(b)) return scaled(a, divide(1, node.operands[1]));
    if (node.name === "divide" && b.length === 1) return a.map(([p, f]) => [divide(p, b[0][0]), divide(f, b[0][1])]);
    if (node.name !== "select") return undefined;
    const [condition] = node.operands;
    if (isPlace(a))
      return [
        ...b.map(([p, f]): Product => [select(condition, p, 0), f]),
        ...c.map(([p, f]): Product => [select(condition, 0, p), f]),
      ];
    if (!isOwn(a)) return undefined;
    return [
      ...b.map(([p, f]): Product => [p, select(condition, f, 0)]),
      ...c.map(([p, f]): Product => [p, select(condition, 0, f)]),
    ];
  };
  for (const node of inOrder([root])) {
    const products = separatedNode(node);
    known.set(node, products && products.length <= MOST_PRODUCTS ? products : undefined);
  }
  return productsOf(root);
}

/** The integral of a capacity over u, if that is an expression of u and the position which separates. */
function integralOf(text: string, capacity: Scalar, context: Context, field: string): Scalar | undefined {
  const { value, vocabulary } = formsOf(text, context, field).folded;
  const place = context.species?.own ?? 0;
  const u = vocabulary.names.get(speciesOf(context)[place]) as Node & { kind: "variable" };
  const others = inOrder([value as Expression]).filter((node) => node.kind === "variable" && node !== u);
  const isOfPlace = (node: Node): boolean =>
    ["axis", "data", "normal"].some((kind) => vocabulary.kindsIn(node).has(kind as "axis"));
  const products = others.every(isOfPlace) ? separated(value as Expression, u) : undefined;
  if (!products) return undefined;
  const integrals = products.map(([, own]) =>
    typeof own === "number" ? (upper: Expression) => multiply(own, upper) : antiderivative(own, u),
  );
  return derivedScalar((point, all = NaN) => {
    const factors = products.map(([factor]) => vocabulary.place(factor, point));
    const amount = dot(
      factors,
      integrals.map((integral) => integral(valuesOf(all, context)[place])),
    );
    // Only what is used gets computed, so the check of the capacity has to be part of the amount.
    return capacity.isNeverNegative ? amount : add(amount, apply("less", capacity.at(point, all), 0));
  }, true);
}

function readCapacity(given: unknown, context: Context, field: string): Storage {
  let isTimed = typeof given === "function";
  const capacity = readScalar(
    given,
    { ...context, onTimed: (timed) => ((isTimed = true), context.onTimed?.(timed)) },
    field,
    "non-negative",
  );
  if (!capacity.dependsOnU && !isTimed) return { storage: capacity };
  const isIntegrable = typeof given === "string" && !isTimed && typeof context.time === "object";
  const stored = isIntegrable ? integralOf(given, capacity, context, field) : undefined;
  return stored ? { storage: ZERO, stored } : { storage: ZERO, capacity };
}

/** Whichever is given takes the place of all three. */
export function readStorage(given: Record<string, unknown>, context: Context, prefix: string): Partial<Storage> {
  const [name, other] = ["storage", "capacity", "stored"].filter((each) => given[each] !== undefined);
  if (other) throw new CovolumeError("conflict", `${prefix}${name} and ${prefix}${other} are both given. Give one.`);
  if (!name) return {};
  const field = prefix + name;
  const none = { storage: ZERO, stored: undefined, capacity: undefined };
  if (name === "capacity") return { ...none, ...readCapacity(given[name], context, field) };
  return { ...none, [name]: readScalar(given[name], context, field, name === "stored" ? "any" : "non-negative") };
}
