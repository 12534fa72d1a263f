// One step of any tableau. All vectors are allocated once, and an accepted step only swaps them.
import type { Doubles, Ints, Scope } from "../../../bindings/blocks.js";
import { combineMany } from "../../../bindings/generated/kernels.js";
import type { BalanceTerm, Operator } from "./operator.js";
import { nestedForm, type Tableau } from "./tableaux.js";

type Combination = readonly (readonly [weight: number, vector: Doubles])[];

export class Combiner {
  readonly #weights: Doubles;
  readonly #addresses: Ints;

  constructor(scope: Scope) {
    this.#weights = scope.doubles(16);
    this.#addresses = scope.ints(16);
  }

  combine(target: Doubles, terms: Combination): void {
    const weights = this.#weights.view;
    const addresses = this.#addresses.view;
    terms.forEach(([weight, vector], index) => {
      weights[index] = weight;
      addresses[index] = vector.address;
    });
    combineMany(target.length, target, terms.length, this.#weights, this.#addresses);
  }
}

interface Stage {
  time: number;
  readonly state: Doubles;
  /** Each part's vector, once it has been needed, and whether it holds that part at this time and state. */
  readonly parts: Partial<Record<"mass" | "stiffness" | "explicit", { readonly vector: Doubles; isKnown: boolean }>>;
}

export class RungeKutta {
  readonly #stages: Stage[];
  readonly #rhs: Doubles;
  readonly #combiner: Combiner;
  /** The old state, as the flow has carried it. */
  readonly #carried: Stage | undefined;
  #size = 0;

  readonly #tableau: Tableau;
  readonly #advance: Operator["advance"];

  /** With `isJudged`, each attempt also prepares the estimate of its error. */
  constructor(
    private readonly scope: Scope,
    private readonly operator: Operator,
    tableau: Tableau,
    private readonly isJudged: boolean,
  ) {
    this.#advance = isJudged || operator.limit || tableau.result > 4 ? undefined : operator.advance;
    this.#tableau = this.#advance ? nestedForm(tableau) : tableau;
    const stage = (): Stage => ({ time: NaN, state: scope.rawDoubles(operator.size), parts: {} });
    this.#stages = [0, ...this.#tableau.rows].map(stage);
    this.#carried = operator.carry && stage();
    this.#rhs = scope.rawDoubles(operator.size);
    this.#combiner = new Combiner(scope);
  }

  /** Where the next step starts. After writing to it, call `startAt`. */
  get state(): Doubles {
    return this.#stages[0].state;
  }

  /** Where the last attempt ended. */
  get result(): Doubles {
    return this.#stages[this.#tableau.result].state;
  }

  startAt(time: number): void {
    this.#reset(this.#stages[0], time);
  }

  /** After the stored amount has been given another origin. */
  forgetMass(): void {
    const { mass } = this.#stages[0].parts;
    if (mass) mass.isKnown = false;
  }

  /** The times at which the last attempt has taken the data, as far as its estimate of the error sees them. */
  get times(): number[] {
    const { rows, reference, result } = this.#tableau;
    const isSeen = (index: number): boolean =>
      index === 0 || index === result || (rows[result - 1][index] ?? 0) !== (reference[index] ?? 0);
    return this.#stages.flatMap(({ time }, index) => (isSeen(index) ? [time] : []));
  }

  #reset(stage: Stage, time: number): void {
    stage.time = time;
    for (const part of Object.values(stage.parts)) part.isKnown = false;
  }

  #slot(stage: Stage, name: keyof Stage["parts"]): { vector: Doubles; isKnown: boolean } {
    return (stage.parts[name] ??= { vector: this.scope.rawDoubles(this.operator.size), isKnown: false });
  }

  #part(stage: Stage, name: keyof Stage["parts"]): Doubles {
    if (name === "mass" && this.operator.hasUnitMass) return stage.state;
    const slot = this.#slot(stage, name);
    if (!slot.isKnown) this.operator.evaluate(name, stage.time, stage.state, slot.vector);
    slot.isKnown = true;
    return slot.vector;
  }

  /** The terms -size weights[k] part(stage k). */
  #terms(name: "stiffness" | "explicit", weights: readonly number[]): Combination {
    return weights.flatMap((weight, index) =>
      weight === 0 ? [] : [[-this.#size * weight, this.#part(this.#stages[index], name)] as const],
    );
  }

  /** Takes a step from `state`. The data of its end are taken at `end`. */
  attempt(size: number, end: number): void {
    const { operator, isJudged } = this;
    const tableau = this.#tableau;
    const [first] = this.#stages;
    this.#size = size;
    if (this.#carried) {
      this.#reset(this.#carried, first.time);
      operator.carry?.(end, size, first.state, this.#carried.state);
    }
    tableau.rows.slice(0, isJudged ? undefined : tableau.result).forEach((row, before) => {
      const stage = this.#stages[before + 1];
      const weight = size * row[before + 1];
      const share = row.reduce((sum, entry) => sum + entry);
      this.#reset(stage, share > 1 - 1e-9 ? end : first.time + share * size);
      if (this.#advance) return this.#advance(first.state, share * size, this.#stages[before].state, stage.state);
      const known: Combination = [
        [1, this.#part(this.#carried ?? first, "mass")],
        ...this.#terms("stiffness", row.slice(0, -1)),
        ...this.#terms("explicit", tableau.explicitRows?.[before] ?? []),
      ];
      const isDirect = weight === 0 && operator.hasUnitMass;
      this.#combiner.combine(isDirect ? stage.state : this.#rhs, known);
      if (!isDirect) {
        stage.state.view.set(this.#stages[before].state.view);
        operator.solve(stage.time, { stiffness: weight }, this.#rhs, stage.state);
      }
      operator.limit?.(stage.time, stage.state);
      if (weight === 0 || operator.limit) return;
      // Taken from the stage's own equation, the stiffness does not magnify what the solver has left over.
      const stiffness = this.#slot(stage, "stiffness");
      this.#combiner.combine(stiffness.vector, [
        [1 / weight, this.#rhs],
        [-1 / weight, this.#part(stage, "mass")],
      ]);
      stiffness.isKnown = true;
    });
  }

  /** An estimate of the error of the last attempt, which must have been judged, for each species. */
  errors(): number[] {
    const { rows, explicitRows, reference, result } = this.#tableau;
    const gap = (own: readonly number[]): number[] =>
      this.#stages.map((_, index) => (own[index] ?? 0) - (reference[index] ?? 0));
    this.#combiner.combine(this.#rhs, [
      ...this.#terms("stiffness", gap(rows[result - 1])),
      ...(explicitRows ? this.#terms("explicit", gap(explicitRows[result - 1])) : []),
    ]);
    const { time, state } = this.#stages[result];
    // Stiff components are damped as the step damps them.
    this.operator.filter(time, { stiffness: this.#size * rows[0][1] }, state, this.#rhs);
    return this.operator.magnitudes(this.#rhs);
  }

  /** The balance of the last attempt, over its length, and the way to du/dt at its end. Both last until the next one. */
  record(): { terms: BalanceTerm[]; slope(target: Doubles): void } {
    const { rows, explicitRows, result, slope } = this.#tableau;
    const stages = [...this.#stages];
    const size = this.#size;
    const termOf = (part: BalanceTerm["part"], { time, state }: Stage, weight: number): BalanceTerm[] =>
      weight === 0 ? [] : [{ part, time, state, weight }];
    const terms = [
      ...termOf("mass", stages[result], 1 / size),
      ...termOf("mass", this.#carried ?? stages[0], -1 / size),
      ...rows[result - 1].flatMap((weight, index) => termOf("stiffness", stages[index], weight)),
      ...(explicitRows?.[result - 1] ?? []).flatMap((weight, index) => termOf("explicit", stages[index], weight)),
    ];
    return {
      terms,
      slope: (target) =>
        this.#combiner.combine(
          target,
          slope.map((weight, index) => [weight / size, stages[index].state]),
        ),
    };
  }

  accept(): void {
    const stages = this.#stages;
    const { result } = this.#tableau;
    [stages[0], stages[result]] = [stages[result], stages[0]];
  }
}
