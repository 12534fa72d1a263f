// A solution whose functions on a cell are computed on demand, and are not those of an element.
import type { Coefficient } from "../expression/coefficient.js";
import { cellCentre } from "../mesh/cells.js";
import type { Location } from "../mesh/inversion.js";
import type { ComputedField } from "../space/computed-field.js";
import type { ErrorNorms } from "../space/error-norms.js";
import { type Result, SteadySolution } from "./solution.js";

export class ComputedSolution extends SteadySolution {
  declare readonly imaginary?: ComputedSolution;
  readonly #field: ComputedField;

  constructor(result: Result, field: ComputedField, imaginary?: ComputedSolution) {
    super(result);
    this.#field = field;
    if (imaginary) this.imaginary = imaginary;
  }

  get field(): ComputedField {
    return this.#field;
  }

  override get degree(): number {
    return this.#field.degree;
  }

  override valueIn(location: Omit<Location, "distance">): number {
    return this.#field.valueIn(location);
  }

  override gradientIn(location: Omit<Location, "distance">): number[] {
    return this.#field.gradientIn(location);
  }

  override integral(region?: string): number {
    return this.#field.integral(region);
  }

  override error(exact: Coefficient): ErrorNorms {
    return this.#field.error(exact);
  }

  override cellFluxes(): Float64Array {
    const { geometry, cellCount } = this.mesh;
    return Float64Array.from(
      Array.from({ length: cellCount }, (_, cell) => this.fluxAt(cellCentre(geometry, cell))).flat(),
    );
  }
}
