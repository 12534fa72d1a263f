// The equations that one item adds to those of its unknowns.
import { dependsOn, jacobian } from "../expression/differentiate.js";
import { add, apply, dot, type Expression, negate, subtract } from "../expression/graph.js";
import type { TablePoint } from "../form/table.js";
import { column } from "../mesh/mapping.js";
import type { LocalForm } from "../model/scheme.js";
import type { Vector } from "../space/space.js";
import { Terms } from "./terms.js";

type Factors = readonly (readonly number[])[];

/** The present u: the item's unknowns of each species, which species is meant, and their size. */
export interface State {
  readonly nodal: readonly Vector[];
  readonly own: number;
  readonly scale: Expression;
  readonly rowCount: number;
  /** For each node, its factors of the unknowns, and its test's share of each row. Without them, these are the nodes. */
  readonly trialFactors?: Factors;
  readonly testFactors?: Factors;
}

/** The rows of one item. The columns of `matrix` are its own species' unknowns, or those of all. */
export interface ItemEquations {
  readonly matrix: Expression[][];
  readonly load: Expression[];
  /** load - matrix u, and the same without the load. */
  readonly surpluses: Expression[];
  readonly products: Expression[];
  /** How fast each row's own value leaves it. */
  readonly rates: Expression[];
  readonly isEmpty: boolean;
  readonly isLinear: boolean;
  anchor(isFrozen: boolean): Expression;
}

export class LocalEquations implements LocalForm, ItemEquations {
  readonly own: number;
  readonly scale: Expression;
  readonly #matrix: Terms;
  readonly #load: Terms;
  readonly #uptakes: Expression[] = [];
  #isHeld = false;

  constructor(private readonly state: State) {
    [this.own, this.scale] = [state.own, state.scale];
    [this.#matrix, this.#load] = [0, 1].map(() => new Terms(state.rowCount, state.nodal[0].length));
  }

  get matrix(): Expression[][] {
    return this.#matrix.matrix();
  }

  get load(): Expression[] {
    return this.#load.times([1]);
  }

  /** For each row, load - matrix u: what the item leaves for it to pass on. */
  get surpluses(): Expression[] {
    const taken = this.#matrix.times(this.state.nodal[this.own]);
    return this.load.map((supplied, test) => subtract(supplied, taken[test]));
  }

  get products(): Expression[] {
    return this.#matrix.times(this.state.nodal[this.own]).map(negate);
  }

  get rates(): Expression[] {
    const { nodal, own, scale } = this.state;
    return jacobian(this.surpluses, nodal[own], scale).map((row, test) => apply("max", negate(row[test]), 0));
  }

  /** Not 0 where a term in u itself, as opposed to its differences, fixes the level. One that is frozen cannot. */
  anchor(isFrozen: boolean): Expression {
    return this.#isHeld && !isFrozen ? 1 : add(...this.#uptakes.map((uptake) => apply("abs", uptake)));
  }

  get isEmpty(): boolean {
    return this.#matrix.ingredients.length + this.#load.ingredients.length === 0;
  }

  get isLinear(): boolean {
    return !dependsOn([...this.#matrix.ingredients, ...this.#load.ingredients], this.state.nodal.flat());
  }

  #trial(byNode: Vector): Vector {
    const { trialFactors, nodal } = this.state;
    return trialFactors ? nodal[0].map((_, unknown) => dot(column(trialFactors, unknown), byNode)) : byNode;
  }

  #tests(byNode: TablePoint["weights"]): TablePoint["weights"] {
    const { testFactors } = this.state;
    if (!testFactors) return byNode;
    const weights = byNode.map(([, weight]) => weight);
    return testFactors[0].map((_, row) => [
      row,
      dot(
        byNode.map(([node]) => testFactors[node][row]),
        weights,
      ),
    ]);
  }

  add(tests: TablePoint["weights"], trial: Vector, quantity: Expression): void {
    if (quantity !== 0) this.#matrix.add(this.#tests(tests), this.#trial(trial), quantity);
  }

  supply(tests: TablePoint["weights"], quantity: Expression): void {
    if (quantity !== 0) this.#load.add(this.#tests(tests), [1], quantity);
  }

  hold(uptake: Expression, dependsOnU = false): void {
    this.#uptakes.push(uptake);
    this.#isHeld ||= dependsOnU;
  }

  unknowns(trial: Vector): Expression[] {
    return this.state.nodal.map((nodal) => dot(this.#trial(trial), nodal));
  }
}
