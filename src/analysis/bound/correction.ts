// Brings the equilibrated flux closer to the solution's own, by a curl, which leaves its divergence as it is.
import { type Doubles, withScope } from "../../../bindings/blocks.js";
import * as kernels from "../../../bindings/generated/kernels.js";
import { addTo, store } from "../../expression/effects.js";
import { dot, type Expression, gather, item, lookup, multiply, type Node } from "../../expression/graph.js";
import { compile, run } from "../../expression/program.js";
import { copyOf } from "../../linalg/storage.js";
import { difference } from "../../mesh/mapping.js";
import { TRIANGLE } from "../../mesh/shapes.js";
import type { Materials } from "../../model/materials.js";
import { cellBatches, type ResidentSpace } from "../../space/batches.js";
import type { Fans } from "./fans.js";
import { type Correction, curlOf, fluxOn, type FluxTables, piola, streamFactors, streamsFor } from "./flux.js";
import { stateAt } from "./state.js";

/** Each function is scaled by the root of the diffusion, so that a contrast does not slow the iteration. */
function numberStreams({ scope, space }: ResidentSpace, { isGiven, weights }: Fans): Correction {
  const { opposite } = space.mesh.geometry.topology;
  const streams = streamsFor(space.degree);
  const unknowns = scope.rawInts(4 * weights.length);
  const scales = scope.rawDoubles(4 * weights.length);
  const numbers = unknowns.view;
  const sizes = scales.view;
  let count = 0;
  for (let facet = 0; facet < opposite.length; facet++) {
    const cell = (facet / 3) | 0;
    const other = opposite[facet] < 0 ? facet : opposite[facet];
    const neighbour = (other / 3) | 0;
    numbers[facet + cell] = other < facet ? numbers[other + neighbour] : count++;
    sizes[facet + cell] = isGiven[facet]
      ? 0
      : (other < facet && streams.isOdd ? -1 : 1) * Math.sqrt(2 / (weights[cell] + weights[neighbour]));
    if (facet % 3 > 0 || !streams.isOdd) continue;
    numbers[4 * cell + 3] = count++;
    sizes[4 * cell + 3] = Math.sqrt(1 / weights[cell]);
  }
  return { streams, unknowns, scales, amounts: scope.doubles(count) };
}

/** Takes some steps of conjugate gradients from 0. The matrix is as well conditioned as a mass matrix. */
export function correctionOf(
  resident: ResidentSpace,
  materials: Materials,
  values: Doubles,
  fans: Fans,
  tables: FluxTables,
  steps: number,
): Correction {
  const correction = numberStreams(resident, fans);
  const { streams, unknowns, scales, amounts } = correction;
  const { cellCount } = resident.space.mesh;
  if (steps === 0) return correction;
  const own = [...streams.at([0, 0]).keys()];
  const width = (own.length * (own.length + 1)) / 2;
  const entryOf = (i: number, j: number): number => (Math.max(i, j) * (Math.max(i, j) + 1)) / 2 + Math.min(i, j);
  const scatter = (target: Doubles, cell: Node, parts: Expression[]): ReturnType<typeof addTo>[] =>
    parts.map((part, i) => addTo(target, lookup(unknowns, cell, 4, i), multiply(gather(scales, cell, 4, i), part)));
  withScope((scope) => {
    const size = amounts.length;
    const gram = scope.rawDoubles(width * cellCount);
    const residual = scope.doubles(size);
    const image = scope.rawDoubles(size);
    for (const { material, cells } of materials.parts) {
      for (const batch of cellBatches({ ...resident, scope }, cells)) {
        const fluxAt = fluxOn(tables, batch.cell);
        const products = TRIANGLE.rule(2 * own.length - 4).map(({ point, weight }) => {
          const { frame, flux, complementary } = stateAt({ ...batch, material }, values, point);
          const curls = streams.at(point).map((stream) => piola(frame, curlOf(stream)));
          const all = [...curls, difference(flux, fluxAt(point, frame).flux)];
          return {
            size: multiply(weight, frame.determinant),
            of: (i: number, j: number) => complementary(all[i], all[j]),
          };
        });
        const integral = (i: number, j: number): Expression =>
          dot(
            products.map(({ size }) => size),
            products.map(({ of }) => of(i, j)),
          );
        const entries = own.flatMap((i) =>
          own.slice(0, i + 1).map((j) => store(gram, batch.cell, integral(i, j), width, entryOf(i, j))),
        );
        run(
          [
            ...entries,
            ...scatter(
              residual,
              batch.cell,
              own.map((i) => integral(i, own.length)),
            ),
          ],
          batch.count,
        );
      }
    }
    const direction = copyOf(scope, residual);
    const local = streamFactors(correction, item, direction);
    const multiplyByGram = compile(
      scope,
      scatter(
        image,
        item,
        own.map((i) =>
          dot(
            own.map((j) => gather(gram, item, width, entryOf(i, j))),
            local,
          ),
        ),
      ),
    );
    const first = kernels.dot(size, residual, residual);
    for (let step = 0, energy = first; step < steps && energy > 1e-20 * first; step++) {
      image.view.fill(0);
      multiplyByGram(cellCount);
      const length = energy / kernels.dot(size, direction, image);
      const before = energy;
      kernels.combine(size, amounts, 1, amounts, length, direction);
      kernels.combine(size, residual, 1, residual, -length, image);
      energy = kernels.dot(size, residual, residual);
      kernels.combine(size, direction, 1, residual, energy / before, direction);
    }
  });
  return correction;
}
