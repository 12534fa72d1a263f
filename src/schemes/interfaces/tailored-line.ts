// Tailored cells in 1D. The unknowns are the values at the cells' ends, which makes the system tridiagonal.
import { type Doubles, inRanges, type Scope, withScope } from "../../../bindings/blocks.js";
import { tailorCells, type Tailoring, tailorPart } from "../../../bindings/generated/kernels.js";
import { atLeast, ZERO } from "../../expression/coefficient.js";
import { store } from "../../expression/effects.js";
import { checked, divide, dot, type Expression, gather, item, multiply, subtract } from "../../expression/graph.js";
import { compile } from "../../expression/program.js";
import { cornersOf } from "../../mesh/cells.js";
import { type Material, materialOf } from "../../model/materials.js";
import type { Model } from "../../model/model.js";
import type { Method } from "../../model/scheme.js";
import { gaussRule, legendreValues } from "../../quadrature/gauss.js";
import { type CellCoefficients, ComputedField, type Evaluator } from "../../space/computed-field.js";
import { lagrangeSpace } from "../../space/elements/lagrange.js";
import type { Space } from "../../space/space.js";
import { galerkinTable } from "../tables.js";

const CHUNK = 2048;
const CONDUCTS = atLeast(Number.MIN_VALUE, "diffusion", "positive for the tailored scheme");

/** The data of a cell, as the kernel takes them. */
function dataOf(
  { diffusion, reaction, source }: Material,
  left: Expression,
  right: Expression,
  terms: number,
): Expression[] {
  const rule = gaussRule(2 * terms - 1);
  const width = subtract(right, left);
  const at = (share: number): Expression[] => [dot([1, share], [left, width])];
  const conductivity = (share: number): Expression =>
    checked(diffusion.at(at(share)) as Expression, CONDUCTS, at(share));
  const series = (samples: Expression[]): Expression[] =>
    rule.map((_, k) =>
      dot(
        rule.map(({ point: [x], weight }) => (2 * k + 1) * weight * legendreValues(k, 2 * x - 1)[k]),
        samples,
      ),
    );
  // Just inside, for the one-sided limits.
  const ends = [1e-13, 1 - 1e-13].map((share) => multiply(conductivity(share), reaction.at(at(share))));
  return [
    ...ends,
    ...series(rule.map(({ point: [x] }) => divide(width, conductivity(x)))),
    ...series(rule.map(({ point: [x] }) => multiply(width, source.at(at(x))))),
  ];
}

function tailoringOf(scope: Scope, terms: number): Tailoring {
  const rule = gaussRule(2 * terms - 1);
  return {
    terms,
    rule: scope.doubles([...rule.map(({ point: [x] }) => x), ...rule.map(({ weight }) => weight)]),
    work: scope.doubles(8),
  };
}

/** Calls `use` with the data of some cells of one material, a chunk at a time. */
function inChunks(
  scope: Scope,
  { mesh: { geometry } }: Model,
  material: Material,
  cells: Int32Array,
  terms: number,
  use: (chunk: Int32Array, data: Doubles) => void,
): void {
  const size = Math.min(CHUNK, cells.length);
  const width = 2 + 2 * terms;
  const ends = scope.rawDoubles(2 * size);
  const data = scope.rawDoubles(width * size);
  const program = compile(
    scope,
    dataOf(material, gather(ends, item, 2), gather(ends, item, 2, 1), terms).map((entry, index) =>
      store(data, item, entry, width, index),
    ),
  );
  inRanges(
    cells.length,
    (first, end) => {
      const chunk = cells.subarray(first, end);
      const { view } = ends;
      for (let entry = 0; entry < 2 * chunk.length; entry++)
        view[entry] = geometry.points[geometry.vertices[2 * chunk[entry >> 1] + (entry & 1)]];
      program(chunk.length);
      use(chunk, data);
    },
    CHUNK,
  );
}

export function lineMethod(model: Model, terms: number): Method {
  const { mesh, materials } = model;
  const sideData = new Float64Array(6 * mesh.cellCount);
  for (const { material, cells = new Int32Array(mesh.cellCount).map((_, cell) => cell) } of materials.parts) {
    withScope((scope) => {
      const tailoring = tailoringOf(scope, terms);
      const results = scope.rawDoubles(6 * CHUNK);
      inChunks(scope, model, material, cells, terms, (chunk, data) => {
        tailorCells(chunk.length, data, tailoring, results);
        const { view } = results;
        for (let entry = 0; entry < 6 * chunk.length; entry++)
          sideData[6 * chunk[Math.floor(entry / 6)] + (entry % 6)] = view[entry];
        model.progress("assembly", 0);
      });
    });
  }
  return {
    space: { ...lagrangeSpace(mesh, 1), sideData },
    quadrature: 1,
    tableOf: (view) => ({
      ...galerkinTable(view, 1),
      special(form) {
        form.add(
          [
            [0, 1],
            [1, -1],
          ],
          [1, -1],
          view.sideData[0][0],
        );
        view.sideData.forEach(([, reaction, load], end) => {
          form.add([[end, 1]], view.unit(end), reaction);
          form.addSource([[end, 1]], load);
          form.excludeConstants(reaction);
        });
        return materialOf(1, {});
      },
    }),
  };
}

/** The fluxes at the ends of a stretch of a cell, as linear functions of the values there. */
interface TwoPort {
  readonly conductance: number;
  readonly leftReaction: number;
  readonly leftLoad: number;
  readonly rightReaction: number;
  readonly rightLoad: number;
}

const fluxAtLeft = (part: TwoPort, left: number, right: number): number =>
  part.conductance * (left - right) + part.leftReaction * left - part.leftLoad;

const fluxAtRight = (part: TwoPort, left: number, right: number): number =>
  part.conductance * (left - right) - part.rightReaction * right + part.rightLoad;

/** For a cell: diffusion times reaction at its two ends, then the Legendre series of width / diffusion and of width times source. */
export function lineCoefficients(model: Model, terms: number, hasSource: boolean): CellCoefficients {
  const known = new Map<number, Float64Array>();
  const dataFor = (cell: number): Float64Array => {
    if (known.size > 4 * CHUNK) known.clear();
    const material = model.materials.of(cell);
    // Its neighbours are likely to be asked for next.
    const cells = Int32Array.from({ length: 256 }, (_, k) => cell - (cell % 256) + k).filter(
      (other) => other < model.mesh.cellCount && model.materials.of(other) === material,
    );
    withScope((scope) =>
      inChunks(scope, model, hasSource ? material : { ...material, source: ZERO }, cells, terms, (chunk, data) =>
        chunk.forEach((other, index) => known.set(other, data.part(index * (2 + 2 * terms), 2 + 2 * terms).copy())),
      ),
    );
    return known.get(cell) as Float64Array;
  };
  return (cell) => known.get(cell) ?? dataFor(cell);
}

/** A point parts its cell in two, whose balance gives the value and the flux there. */
export function lineField(
  space: Space,
  values: Float64Array,
  parameters: Model["parameters"],
  terms: number,
  coefficientsOf: CellCoefficients,
): ComputedField {
  const { geometry } = space.mesh;
  const rule = withScope((scope) => tailoringOf(scope, terms).rule.copy());
  const evaluate: Evaluator = (cell, [share]) =>
    withScope((scope) => {
      const data = Array.from(coefficientsOf(cell));
      const block = scope.doubles(data);
      const result = scope.rawDoubles(6);
      const tailoring = { terms, rule: scope.doubles(rule), work: scope.rawDoubles(8) };
      const partOf = (from: number, to: number): TwoPort => {
        tailorPart(block, tailoring, from, to, result);
        const [conductance, leftReaction, leftLoad, , rightReaction, rightLoad] = result.view;
        return { conductance, leftReaction, leftLoad, rightReaction, rightLoad };
      };
      const [left, right] = [0, 1].map((end) => values[geometry.vertices[2 * cell + end]]);
      const before = share > 1e-15 ? partOf(0, share) : undefined;
      const after = share < 1 - 1e-15 ? partOf(share, 1) : undefined;
      let value = before ? right : left;
      if (before && after) {
        const gain = before.rightLoad + after.leftLoad + before.conductance * left + after.conductance * right;
        value = gain / (before.conductance + before.rightReaction + after.conductance + after.leftReaction);
      }
      // The longer part gives the flux with the least cancellation.
      const flux =
        before && (share >= 0.5 || !after)
          ? fluxAtRight(before, left, value)
          : fluxAtLeft(after as TwoPort, value, right);
      const [[start], [end]] = cornersOf(geometry, cell);
      const stretch = dot(legendreValues(terms - 1, 2 * share - 1), data.slice(2, 2 + terms)) as number;
      return [value, (-flux * stretch) / (end - start)];
    });
  return new ComputedField(space, values, parameters, evaluate, coefficientsOf);
}
