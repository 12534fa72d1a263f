// What the data do in time. The estimate of a step's error sees them only at the stages, so a step must end where they jump
// or bend, and must not hold a pulse between its stages. Expressions show both through interval arithmetic. A function
// can only be sampled.
import type { Warning } from "../../errors/error.js";
import { formatNumber } from "../../errors/wording.js";
import { type Expression, inOrder, type Node } from "../../expression/graph.js";
import { enclosure, type Interval, type Range, Regularity } from "../../expression/interval.js";
import { knotsOf } from "../../expression/knots.js";
import { AXES } from "../../expression/vocabulary.js";

export interface SampledFunction {
  readonly field: string;
  /** Its values at a time, at some points where it has read the time. */
  sample(time: number): number[];
}

export interface Forcings {
  /** Their variables are called t, x, y and z. Any other counts as 1. */
  readonly expressions: readonly Expression[];
  readonly functions: readonly SampledFunction[];
}

const MOST_EVALUATIONS = 400;
/** A pulse counts from this share of the range that its signal has had. */
const FAINTEST = 1e-4;
const LEAST_SAMPLES = 32;
const MOST_SAMPLES = 512;

const isTime = (node: Node): boolean => node.kind === "variable" && node.name === "t";

/** The largest parts of some expressions that depend on the time alone. */
function timeOnlyParts(roots: readonly Expression[]): Expression[] {
  const isPure = new Set<Expression>();
  const parts = new Set<Expression>();
  for (const node of inOrder(roots)) {
    const pure = node.operands.filter((operand) => isPure.has(operand));
    const hasOnlyThose =
      pure.length > 0 && node.operands.every((operand) => typeof operand === "number" || isPure.has(operand));
    if (isTime(node) || hasOnlyThose) isPure.add(node);
    else for (const operand of pure) parts.add(operand);
  }
  return [...new Set([...parts, ...roots.filter((root) => isPure.has(root))])].filter((part) => !isTime(part as Node));
}

/** The range that some values span, widened by as much again, and by what is too faint to count. */
class Band {
  #low = Infinity;
  #high = -Infinity;

  around(values: readonly number[]): Interval {
    const low = Math.min(...values);
    const high = Math.max(...values);
    this.#low = Math.min(this.#low, low);
    this.#high = Math.max(this.#high, high);
    const slack = high - low + FAINTEST * (this.#high - this.#low) + 1e-12 * Math.max(high, -low) + 1e-300;
    return { least: low - slack, most: high + slack };
  }
}

class Signal {
  readonly rangeOn: (from: number, to: number) => Range;
  readonly #bands = [new Band(), new Band()];

  constructor(expression: Expression, bounds: readonly Interval[]) {
    const variables = inOrder([expression]).flatMap((node) => (node.kind === "variable" ? [node] : []));
    const enclose = enclosure([expression], variables);
    const others = variables.map(({ name }) =>
      name === "t" ? undefined : (bounds[AXES.indexOf(name as "x")] ?? { least: 1, most: 1 }),
    );
    this.rangeOn = (least, most) => enclose(others.map((box) => box ?? { least, most }))(expression);
  }

  /** The first time in a span at which it is not smooth, to rounding. */
  firstBreak(from: number, to: number): number | undefined {
    const waiting = [[from, to]];
    for (let count = 0; waiting.length > 0 && count < MOST_EVALUATIONS; count++) {
      const [low, high] = waiting.pop() as number[];
      const { regularity } = this.rangeOn(low, high);
      if (regularity === Regularity.smooth) continue;
      const middle = (low + high) / 2;
      if (high - low > 4 * Number.EPSILON * Math.abs(middle) + 1e-300) {
        // The halves overlap, or a kink between them would be in neither.
        waiting.push([middle, high], [low, Math.min(high, middle + 0.01 * (high - low))]);
      } else if (regularity > Regularity.unknown) {
        const rounded = Number(middle.toPrecision(15));
        return rounded >= low && rounded <= high ? rounded : middle;
      }
    }
    return undefined;
  }

  /** Whether it goes far beyond what it has at some times, between the first and the last of them. By branch and bound. */
  hidesPulse(times: readonly number[]): boolean {
    const seen = times.map((time) => this.rangeOn(time, time));
    const { least } = this.#bands[0].around(seen.map((range) => range.least));
    const { most } = this.#bands[1].around(seen.map((range) => range.most));
    if (!Number.isFinite(most - least)) return false;
    const pieceOf = (from: number, to: number): { from: number; to: number; excess: number } => {
      const range = this.rangeOn(from, to);
      return { from, to, excess: Math.max(range.most - most, least - range.least) };
    };
    let pieces = [pieceOf(Math.min(...times), Math.max(...times))];
    for (let count = 0; count < MOST_EVALUATIONS / 3; count++) {
      pieces = pieces.filter(({ excess }) => excess > 0).sort((one, other) => one.excess - other.excess || 0);
      const worst = pieces.pop();
      if (!worst) return false;
      const middle = (worst.from + worst.to) / 2;
      const { excess } = pieceOf(middle, middle);
      if (excess > 0 && excess < Infinity) return true;
      if (middle > worst.from && middle < worst.to) pieces.push(pieceOf(worst.from, middle), pieceOf(middle, worst.to));
    }
    return false;
  }
}

/** Samples a function between the stages. Once it has shown a pulse, the samples stay closer together than that was wide. */
class Sampler {
  #spacing = Infinity;
  /** Of the steps that it has passed. */
  #widestSpacing = 0;
  readonly #bands: Band[] = [];

  constructor(
    private readonly source: SampledFunction,
    private readonly warn: (warning: Warning) => void,
  ) {}

  hidesPulse(times: readonly number[]): boolean {
    const from = Math.min(...times);
    const size = Math.max(...times) - from;
    const seen = times.map(this.source.sample);
    if (seen[0].length === 0) return false;
    if (size > MOST_SAMPLES * this.#spacing) return true;
    const bands = seen[0].map((_, probe) =>
      (this.#bands[probe] ??= new Band()).around(seen.map((values) => values[probe])),
    );
    const count = Math.max(LEAST_SAMPLES, Math.ceil(size / this.#spacing));
    let run = 0;
    let longestRun = 0;
    for (let index = 0; index < count; index++) {
      // An irregular offset keeps a period from slipping between the samples.
      const values = this.source.sample(from + (size * (index + 0.2 + 0.6 * ((0.618034 * index) % 1))) / count);
      run = values.some((value, probe) => value < bands[probe].least || value > bands[probe].most) ? run + 1 : 0;
      longestRun = Math.max(longestRun, run);
    }
    if (longestRun === 0) {
      this.#widestSpacing = Math.max(this.#widestSpacing, size / count);
      return false;
    }
    const width = (longestRun * size) / count;
    if (longestRun < count / 4) this.#spacing = Math.min(this.#spacing, Math.max(width / 2, this.#widestSpacing / 64));
    if (longestRun < count / 4 && width <= this.#widestSpacing) this.#warnOf(width, from);
    return true;
  }

  #warnOf(width: number, time: number): void {
    const [lasting, when] = [width, time].map((number) => formatNumber(Number(number.toPrecision(3))));
    const message =
      `${this.source.field} has a pulse of about ${lasting} near t = ${when}, and earlier steps may have skipped over others. ` +
      "Give it as a table or an expression, which the solver can see into, or set time.maxStep.";
    this.warn({ code: "skipped-forcing", message });
  }
}

export class Forcing {
  readonly #knots: number[];
  readonly #switches: Signal[];
  readonly #watched: { hidesPulse(times: readonly number[]): boolean }[];
  #nextKnot = 0;

  /** `bounds` are those of the mesh. */
  constructor({ expressions, functions }: Forcings, bounds: readonly Interval[], warn: (warning: Warning) => void) {
    const parts = timeOnlyParts(expressions);
    const wholes = expressions.filter((whole) => !parts.includes(whole) && !isTime(whole as Node));
    this.#knots = knotsOf(expressions, "t");
    this.#switches = parts.map((part) => new Signal(part, bounds));
    this.#watched = [
      ...this.#switches,
      ...wholes.map((whole) => new Signal(whole, bounds)),
      ...functions.map((source) => new Sampler(source, warn)),
    ];
  }

  /** The first point of a table after a time, which must not go back from call to call. */
  nextKnot(time: number): number {
    while (this.#knots[this.#nextKnot] <= time) this.#nextKnot++;
    return this.#knots[this.#nextKnot] ?? Infinity;
  }

  /** The first time in a span at which an expression jumps or bends. */
  nextBreak(from: number, to: number): number {
    let first = Infinity;
    for (const signal of this.#switches) first = signal.firstBreak(from, Math.min(first, to)) ?? first;
    return first;
  }

  /** Whether a step would miss something, if it looks at the data at these times. */
  hidesPulse(times: readonly number[]): boolean {
    return this.#watched.some((signal) => signal.hidesPulse(times));
  }
}
