// A solution whose functions on a cell are computed on demand, and are not those of an element.
import { findNamed } from "../errors/wording.js";
import { type Coefficient, readScalar } from "../expression/coefficient.js";
import type { Expression } from "../expression/graph.js";
import { cellCentre, cornersOf } from "../mesh/cells.js";
import type { Location } from "../mesh/inversion.js";
import { type ErrorNorms, integralNorms, nodalError } from "../space/error-norms.js";
import { integrate } from "../space/integrals.js";
import type { Element, Space } from "../space/space.js";
import { type Result, SteadySolution } from "./solution.js";

/** The value, and then the gradient. */
export type Evaluator = (cell: number, reference: readonly number[]) => number[];

/** The degree of a polynomial that norms and plots take such a function for. */
const NOMINAL_DEGREE = 2;

/** A space with one function on each interval or parallelogram, so that the field is the sum of them all. */
function spaceOf({ mesh }: Space, evaluate: Evaluator): Space {
  const { geometry, dimension, cellCount } = mesh;
  const known = new Map<number, { reference: number[]; entries: number[] }[]>();
  const calls = Array.from({ length: dimension + 1 }, (_, entry) => ([cell, ...reference]: number[]): number => {
    // The value and the slopes at a point are asked for in turn, a block of cells at a time.
    const found = known.get(cell)?.findLast((each) => each.reference.every((share, axis) => share === reference[axis]));
    if (found) return found.entries[entry];
    if (known.size > 256) known.clear();
    const [value, ...gradient] = evaluate(cell, reference);
    const [origin, ...others] = cornersOf(geometry, cell);
    const entries = [
      value,
      ...reference.map((_share, axis) =>
        gradient.reduce((sum, slope, k) => sum + slope * (others[2 * axis][k] - origin[k]), 0),
      ),
    ];
    known.set(cell, [...(known.get(cell)?.slice(-255) ?? []), { reference, entries }]);
    return entries[entry];
  });
  const element: Element = {
    size: 1,
    valueCount: 1,
    sideShares: [],
    innerPoints: [],
    basisOn:
      ({ dataOf }) =>
      (point) => {
        const [value, ...slope] = calls.map((call): Expression => ({
          kind: "call",
          evaluate: call,
          operands: [dataOf(0)[0], ...point],
        }));
        return [{ value, slope }];
      },
  };
  const nodes = new Int32Array(cellCount).map((_, cell) => cell);
  const nodeData = new Float64Array(dimension * cellCount).map((_, entry) => Math.floor(entry / dimension));
  return {
    mesh,
    degree: NOMINAL_DEGREE,
    nodeCount: cellCount,
    valueCount: cellCount,
    points: nodeData,
    nodes,
    stride: 1,
    isCurved: false,
    nodeData,
    elementOf: () => element,
  };
}

export class ComputedSolution extends SteadySolution {
  declare readonly imaginary?: ComputedSolution;
  readonly #evaluate: Evaluator;

  constructor(result: Result, evaluate: Evaluator, imaginary?: ComputedSolution) {
    super(result);
    this.#evaluate = evaluate;
    if (imaginary) this.imaginary = imaginary;
  }

  override get degree(): number {
    return NOMINAL_DEGREE;
  }

  override valueIn({ cell, reference }: Omit<Location, "distance">): number {
    return this.#evaluate(cell, reference)[0];
  }

  override gradientIn({ cell, reference }: Omit<Location, "distance">): number[] {
    return this.#evaluate(cell, reference).slice(1);
  }

  get #ones(): Float64Array {
    return new Float64Array(this.mesh.cellCount).fill(1);
  }

  override integral(region?: string): number {
    const cells = region === undefined ? undefined : findNamed(this.mesh.sets.region, region, "region", "integral");
    return integrate(
      { ...spaceOf(this.space, this.#evaluate), degree: 16 / this.mesh.dimension ** 2 },
      this.#ones,
      cells,
    );
  }

  override error(exact: Coefficient): ErrorNorms {
    const scalar = readScalar(
      exact,
      { dimension: this.mesh.dimension, parameters: this.parameters },
      "the exact solution",
    );
    return {
      ...integralNorms(spaceOf(this.space, this.#evaluate), this.#ones, scalar),
      max: nodalError(this.space, this.values, scalar),
    };
  }

  override cellFluxes(): Float64Array {
    const { geometry, cellCount } = this.mesh;
    return Float64Array.from(
      Array.from({ length: cellCount }, (_, cell) => this.fluxAt(cellCentre(geometry, cell))).flat(),
    );
  }
}
