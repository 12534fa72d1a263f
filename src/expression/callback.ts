// Coefficients that are JavaScript functions.
import { CovolumeError } from "../errors/error.js";
import { describe } from "../errors/validate.js";
import { formatPoint } from "../errors/wording.js";
import {
  type Context,
  NO_UNKNOWN,
  ownSpecies,
  type Point,
  type Source,
  speciesOf,
  type Unknown,
  unknownAt,
  valuesOf,
} from "./context.js";
import { add, apply, type Clock, divide, type Expression, multiply, subtract, usualSizeOf } from "./graph.js";

import { onLattice } from "./soften.js";

/** What a function is told. Coordinates that the mesh lacks are 0, and so is `t` in a steady problem. */
export interface Variables {
  readonly x: number;
  readonly y: number;
  readonly z: number;
  readonly t: number;
  readonly u: number;
}

/** What a coefficient is told besides. The derivatives are those of u, or of the species that is named. */
export interface LocalVariables extends Variables {
  readonly dx: (species?: string) => number;
  readonly dy: (species?: string) => number;
  readonly dz: (species?: string) => number;
  readonly grad: (species?: string) => number[];
  /** On a boundary, the outward normal. */
  readonly nx: number;
  readonly ny: number;
  readonly nz: number;
}

/** What a function reads shows only when it runs. It is then noted here, and the work starts again. */
const knownReads = new WeakMap<object, Set<string>>();

export class FoundNonlinear extends Error {}

/** Runs work that reads coefficients and then uses them, again each time that a function turns out to read more. */
export function discoveringNonlinearity<Result>(work: () => Result): Result {
  for (;;) {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof FoundNonlinear)) throw error;
    }
  }
}

/** Something that a function may read, as further operands of its call. */
interface Offer {
  readonly count: number;
  readonly kind: "value" | "other" | "gradient" | "normal";
  at(point: Point, u: Unknown): readonly Expression[];
}

const VALUES = "values";
const NORMAL = "normal";
const valueKey = (name: string): string => `value of ${name}`;
const gradientKey = (name: string): string => `gradient of ${name}`;

function offersOf(context: Context, field: string): Map<string, Offer> {
  const { dimension, mayUseU, isFlux, otherSpecies = [], normalAt } = context;
  const offers = new Map<string, Offer>();
  if (normalAt) offers.set(NORMAL, { count: dimension, kind: "normal", at: normalAt });
  if (!mayUseU) return offers;
  const handed = speciesOf(context);
  offers.set(VALUES, { count: handed.length, kind: "value", at: (_, u) => valuesOf(u, context) });
  for (const name of otherSpecies)
    offers.set(valueKey(name), { count: 1, kind: "other", at: (point) => [unknownAt(point, name, field).value()] });
  for (const name of [...handed, ...otherSpecies]) {
    const at = (point: Point): readonly Expression[] => unknownAt(point, name, field).gradient(!isFlux);
    offers.set(gradientKey(name), { count: dimension, kind: "gradient", at });
  }
  return offers;
}

/** Tells when anything but the coordinates is looked at. */
class Watched implements LocalVariables {
  readonly #time: number | Clock;
  readonly #own: number;
  readonly #read: (key: string, index: number) => number;
  readonly #slopesOf: (species?: string) => number[];

  constructor(
    { time = 0, species }: Context,
    read: (key: string, index: number) => number,
    slopesOf: (species?: string) => number[],
    readonly x: number,
    readonly y: number,
    readonly z: number,
  ) {
    this.#time = time;
    this.#own = species?.own ?? 0;
    this.#read = read;
    this.#slopesOf = slopesOf;
  }

  get t(): number {
    return typeof this.#time === "number" ? this.#time : this.#time.read();
  }

  get u(): number {
    return this.#read(VALUES, this.#own);
  }

  get grad(): LocalVariables["grad"] {
    return this.#slopesOf;
  }

  get dx(): LocalVariables["dx"] {
    return (species) => this.#slopesOf(species)[0];
  }

  get dy(): LocalVariables["dy"] {
    return (species) => this.#slopesOf(species)[1] ?? 0;
  }

  get dz(): LocalVariables["dz"] {
    return (species) => this.#slopesOf(species)[2] ?? 0;
  }

  get nx(): number {
    return this.#read(NORMAL, 0);
  }

  get ny(): number {
    return this.#read(NORMAL, 1);
  }

  get nz(): number {
    return this.#read(NORMAL, 2);
  }
}

/** A class of variables that also has each species by its name. */
function watchedWith(context: Context, read: (key: string, index: number) => number): typeof Watched {
  const { species, otherSpecies = [], mayUseU } = context;
  if (!species || !mayUseU) return Watched;
  const WithSpecies = class extends Watched {};
  const define = (name: string, get: () => number): void =>
    void Object.defineProperty(WithSpecies.prototype, name, { get, configurable: true });
  for (const name of otherSpecies) define(name, () => read(valueKey(name), 0));
  species.names.forEach((name, index) => define(name, () => read(VALUES, index)));
  return WithSpecies;
}

function refusalOf(key: string, { mayUseU }: Context, field: string): CovolumeError {
  if (key === NORMAL) return new CovolumeError("unsupported", `${field}: the normal is known only on a boundary.`);
  if (!mayUseU) return new CovolumeError("unsupported", `${field}: ${NO_UNKNOWN}`);
  return new CovolumeError("unknown-name", `${field} asks for the ${key}, but no species has that name.`);
}

function failureOf(result: unknown, failure: { cause: unknown } | undefined, field: string, point: number[]): Error {
  const place = formatPoint(point);
  if (failure) {
    const reason = failure.cause instanceof Error ? failure.cause.message : String(failure.cause);
    const code = failure.cause instanceof CovolumeError ? failure.cause.code : "invalid-coefficient";
    return new CovolumeError(code, `${field} failed at ${place}: ${reason}`, failure);
  }
  const advice = "it must return a number. A vector or a tensor is an array of coefficients.";
  return new CovolumeError("invalid-coefficient", `${field} returned ${describe(result)} at ${place}; ${advice}`);
}

const MOST_PROBES = 8;

/** Keeps some of the calls that it is offered, evenly spread over the first few thousand. */
class Probes {
  kept: number[][] = [];
  #count = 0;
  #stride = 1;

  offer(operands: readonly number[]): void {
    if (this.#count++ % this.#stride !== 0 || this.#stride > 1000) return;
    if (this.kept.push([...operands]) <= MOST_PROBES) return;
    this.kept = this.kept.filter((_, index) => index % 2 === 0);
    // An odd stride does not stay with one point of each cell.
    this.#stride = 2 * this.#stride + 1;
  }
}

export function fromFunction(given: (variables: LocalVariables) => unknown, field: string, context: Context): Source {
  const { dimension, species } = context;
  const offers = offersOf(context, field);
  const reads = new Set([...(knownReads.get(given) ?? []), ...(species ? [VALUES] : [])]);
  const taken = [...offers].filter(([key]) => reads.has(key));
  const kinds = new Set(taken.map(([, { kind }]) => kind));
  context.onNeed?.("function");
  if (kinds.has("other") || kinds.has("gradient")) context.onNeed?.("cell");

  // The operands are the coordinates, and then all that was taken.
  const places = new Map<string, { start: number; count: number }>();
  taken.reduce((start, [key, { count }]) => (places.set(key, { start, count }), start + count), dimension);
  let inputs: number[] = [];
  let missing: string | undefined;
  const read = (key: string, index: number): number => {
    const place = places.get(key);
    if (place) return index < place.count ? inputs[place.start + index] : 0;
    missing ??= key;
    return NaN;
  };
  const isCalledU = [...speciesOf(context), ...(context.otherSpecies ?? [])].includes("u");
  const own = ownSpecies(context);
  const slopesOf = (name?: string): number[] => {
    const key = gradientKey(name === undefined || (name === "u" && !isCalledU) ? own : name);
    return Array.from({ length: dimension }, (_, axis) => read(key, axis));
  };
  const Told = watchedWith(context, read);

  const clock = typeof context.time === "object" ? context.time : undefined;
  const call = (operands: number[]): number => {
    let result: unknown;
    let failure: { cause: unknown } | undefined;
    inputs = operands;
    missing = undefined;
    try {
      result = given(
        new Told(context, read, slopesOf, inputs[0], dimension > 1 ? inputs[1] : 0, dimension > 2 ? inputs[2] : 0),
      );
    } catch (cause) {
      failure = { cause };
    }
    if (missing) {
      if (!offers.has(missing)) throw refusalOf(missing, context, field);
      knownReads.set(given, new Set(knownReads.get(given)).add(missing));
      throw new FoundNonlinear();
    }
    if (typeof result === "number" || typeof result === "boolean") return Number(result);
    throw failureOf(result, failure, field, operands.slice(0, dimension));
  };
  const probes = new Probes();
  // The size of the function's own unknown is a last operand.
  const ownPlace = kinds.has("value") ? (places.get(VALUES)?.start ?? 0) + (species?.own ?? 0) : undefined;
  const softness = ownPlace === undefined ? undefined : context.softness;
  if (softness) softness.hasEffect = true;
  const softly = (operands: number[]): number => {
    const width = softness ? softness.width * operands[operands.length - 1] : 0;
    if (!(width > 0) || ownPlace === undefined) return call(operands);
    return onLattice((u) => call(operands.with(ownPlace, u)), operands[ownPlace], width);
  };
  const evaluate = (operands: number[]): number => {
    if (!clock) return softly(operands);
    const before = clock.reads;
    const result = softly(operands);
    if (clock.reads !== before) probes.offer(operands);
    else if (clock.isWatched) clock.read();
    return result;
  };
  context.onFunction?.(field, (time) => (clock ? clock.at(time, () => probes.kept.map(call)) : []), given.length);
  const at = (point: Point, u: Unknown = NaN): Expression => ({
    kind: "call",
    evaluate,
    operands: [
      ...point,
      ...taken.flatMap(([, offer]) => offer.at(point, u)),
      ...(softness ? [usualSizeOf(valuesOf(u, context)[species?.own ?? 0]) ?? 0] : []),
    ],
  });
  return {
    dependsOnU: kinds.has("value") || kinds.has("other") || kinds.has("gradient"),
    usesOwnValue: kinds.has("value") && !species,
    usesGradient: kinds.has("gradient"),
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
