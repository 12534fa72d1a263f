// WASM memory that outlives a call.
import { Scope } from "../../bindings/blocks.js";
import { CovolumeError } from "../errors/error.js";

const forgotten = new FinalizationRegistry<Scope>((scope) => scope.release());

/** A value that lives in a scope of its own, until it is disposed of or its holder is collected. */
export class Held<Value> {
  #state: { scope: Scope; value: Value } | undefined;

  constructor(build: (scope: Scope) => Value) {
    this.replace(build);
  }

  get value(): Value {
    if (this.#state) return this.#state.value;
    throw new CovolumeError("disposed", "The factorisation has been disposed of. Factorise the matrix again.");
  }

  /** If `build` throws, the old value stays. */
  replace(build: (scope: Scope) => Value): void {
    const scope = new Scope();
    try {
      const value = build(scope);
      this.dispose();
      this.#state = { scope, value };
      forgotten.register(this, scope, this);
    } catch (error) {
      scope.release();
      throw error;
    }
  }

  dispose(): void {
    forgotten.unregister(this);
    this.#state?.scope.release();
    this.#state = undefined;
  }
}
