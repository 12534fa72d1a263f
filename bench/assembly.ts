// The global system of a scalar problem, without its solve.
import type { Scope } from "../bindings/blocks.js";
import type { Assembler, Assembly } from "../src/assemble/assembler.js";
import { Discrete } from "../src/assemble/discrete.js";
import { fitSpecies, formulationOf } from "../src/equations/scalar/species.js";
import type { Model } from "../src/model/model.js";
import type { Method } from "../src/model/scheme.js";

export const MATRIX_AND_LOAD: Assembly = { matrix: "newton", rhs: "load" };

export function assemblerOf(scope: Scope, model: Model, method: Method): { discrete: Discrete; system: Assembler } {
  const discrete = new Discrete(scope, formulationOf(fitSpecies([model], [method])));
  return { discrete, system: discrete.assembler(discrete.terms("stiffness").flat()) };
}
