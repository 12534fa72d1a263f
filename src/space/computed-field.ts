// A field whose functions on a cell are computed on demand, and are not those of an element.
import { type Coefficient, readScalar } from "../expression/coefficient.js";
import type { Expression } from "../expression/graph.js";
import { cornersOf } from "../mesh/cells.js";
import type { Location } from "../mesh/inversion.js";
import { type ErrorNorms, integralNorms, nodalError } from "./error-norms.js";
import { cellsToIntegrate, NodalField } from "./field.js";
import { integrate } from "./integrals.js";
import type { Element, Space } from "./space.js";

/** The value, and then the gradient. */
export type Evaluator = (cell: number, reference: readonly number[]) => number[];

/** The coefficients of the equation that is solved on a cell, equally many for each. */
export type CellCoefficients = (cell: number) => ArrayLike<number>;

/** The degree of a polynomial that norms and plots take such a function for. */
const NOMINAL_DEGREE = 2;

/** A space with one function on each interval or parallelogram, so that the field is the sum of them all. */
function spaceOf({ mesh, radialWeight }: Space, evaluate: Evaluator): Space {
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
    radialWeight,
    elementOf: () => element,
  };
}

export class ComputedField extends NodalField {
  readonly #evaluate: Evaluator;

  constructor(
    space: Space,
    values: Float64Array,
    parameters: ReadonlyMap<string, number>,
    evaluate: Evaluator,
    readonly coefficientsOf: CellCoefficients,
  ) {
    super(space, values, parameters);
    this.#evaluate = evaluate;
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
    const cells = cellsToIntegrate(this.mesh, region);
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
}
