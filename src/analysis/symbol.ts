import { withScope } from "../../bindings/blocks.js";
import { Discrete } from "../assemble/discrete.js";
import { fitSpecies, formulationOf } from "../equations/scalar/species.js";
import { CovolumeError } from "../errors/error.js";
import { check, checkFields, finiteNumber } from "../errors/validate.js";
import { Clock } from "../expression/graph.js";
import { type Complex, denseEigenvalues, plus, scaled } from "../linalg/hessenberg.js";
import { interval } from "../mesh/grids.js";
import { readModel } from "../model/model.js";
import { checkScheme, type Scheme } from "../model/scheme.js";
import * as v from "valibot";

/** What a scheme does on a uniform, periodic line with cells of size 1. */
export interface FourierSymbol {
  /** Where the values of a cell lie, in [0, 1]. */
  readonly nodes: number[];
  /** du_j/dt is the sum of blocks[k] u_(j + k - reach), with a block for each cell within reach on both sides. */
  readonly blocks: number[][][];
  /** The growth rates of the modes exp(i angle j), as [real, imaginary], the least damped first. */
  eigenvalues(angle: number): [number, number][];
}

const REACH = 2;

/**
 * The Fourier analysis of `dg` or `spectralVolume` (Miao, Yan and Zhong, "Superconvergence Study of the Direct
 * Discontinuous Galerkin Method and Its Variations for Diffusion Equations"). By default the diffusion is 1.
 */
export function fourierSymbol(
  scheme: Scheme,
  coefficients: { readonly diffusion?: number; readonly velocity?: number } = { diffusion: 1 },
): FourierSymbol {
  const given = checkFields(
    { diffusion: v.optional(finiteNumber), velocity: v.optional(finiteNumber) },
    coefficients,
    "fourierSymbol",
  );
  const count = 2 * REACH + 1;
  const model = readModel(
    { ...given, scheme, mesh: interval({ x: [0, count], cells: count }), periodic: ["x"] },
    { clock: new Clock(0) },
  );
  const method = checkScheme(scheme).fitTo(model);
  const { stride: size, points } = method.space;
  const columns = withScope((scope) => {
    const operator = method.extension?.explicit?.(new Discrete(scope, formulationOf(fitSpecies([model], [method]))));
    if (!operator)
      throw new CovolumeError("unsupported", "fourierSymbol needs dg on the mesh's own cells, or spectralVolume.");
    return Array.from({ length: size }, (_, node) => {
      const state = scope.doubles(count * size);
      const stiffness = scope.doubles(count * size);
      state.view[REACH * size + node] = 1;
      operator.evaluate("stiffness", 0, state, stiffness);
      return stiffness.copy();
    });
  });
  const all = Array.from({ length: count }, (_, k) =>
    columns.map((_column, row) => columns.map((column) => 0 - column[(count - 1 - k) * size + row])),
  );
  const blocks = [all[0], all[count - 1]].flat(2).every((entry) => entry === 0) ? all.slice(1, -1) : all;
  return {
    nodes: Array.from(points.subarray(0, size)),
    blocks,
    eigenvalues(angle) {
      const turnOf = (k: number): Complex => [
        Math.cos((k - REACH) * check(finiteNumber, angle, "eigenvalues: the angle")),
        Math.sin((k - REACH) * angle),
      ];
      const matrix = columns.map((_, row) =>
        columns.map((_column, node) =>
          all.reduce((sum: Complex, block, k) => plus(sum, scaled(turnOf(k), block[row][node])), [0, 0]),
        ),
      );
      return denseEigenvalues(matrix)
        .map(([real, imaginary]): [number, number] => [real, imaginary])
        .sort((a, b) => b[0] - a[0]);
    },
  };
}
