// Equations that are given by their residual alone. Their matrix is its derivative.
import { dependsOn, jacobian } from "../expression/differentiate.js";
import { type Expression, negate, subtract } from "../expression/graph.js";
import type { Vector } from "../space/space.js";
import type { ItemEquations, State } from "./local.js";

export interface Residual {
  readonly surpluses: Expression[];
  /** For each row, how fast its own value can leave it. */
  readonly rates?: Expression[];
  /** What leaves through each of the item's facets. */
  readonly outflows?: Expression[];
}

export class ResidualEquations implements ItemEquations {
  readonly residual: Residual;
  readonly isEmpty = false;
  #matrix: Expression[][] | undefined;
  #load: Expression[] | undefined;

  /** `build` takes the nodal values of each species. With `isHeld`, the equations fix the level of the solution. */
  constructor(
    private readonly state: State,
    private readonly build: (nodal: readonly Vector[]) => Residual,
    private readonly isHeld = false,
  ) {
    this.residual = build(state.nodal);
  }

  get surpluses(): Expression[] {
    return this.residual.surpluses;
  }

  get matrix(): Expression[][] {
    return (this.#matrix ??= jacobian(this.surpluses.map(negate), this.state.nodal.flat(), this.state.scale));
  }

  get load(): Expression[] {
    return (this.#load ??= this.build(this.state.nodal.map((nodal) => nodal.map(() => 0))).surpluses);
  }

  get products(): Expression[] {
    return this.surpluses.map((surplus, row) => subtract(surplus, this.load[row]));
  }

  get rates(): Expression[] {
    return this.residual.rates ?? this.surpluses.map(() => 0);
  }

  get isLinear(): boolean {
    return !dependsOn(this.matrix.flat(), this.state.nodal.flat());
  }

  anchor(): Expression {
    return Number(this.isHeld);
  }
}
