// Integrals over triangles by two rules, whose difference tells how far they can be trusted.
import { withScope } from "../../../bindings/blocks.js";
import { store } from "../../expression/effects.js";
import { dot, type Expression, gather, item } from "../../expression/graph.js";
import { run } from "../../expression/program.js";
import { allBelow } from "../../mesh/cells.js";
import { column } from "../../mesh/mapping.js";
import { childMaps, TRIANGLE } from "../../mesh/shapes.js";
import type { Material, Materials } from "../../model/materials.js";
import { type Batch, batchOf, cellBatches, type ResidentSpace } from "../../space/batches.js";
import type { Vector } from "../../space/space.js";

export type PartRule = readonly { readonly point: Vector; readonly weight: number }[];

/** A triangle, or one of its equal parts. Points are on the reference cell of the whole. */
export interface Part extends Batch {
  readonly material: Material;
  /** The better one first. */
  readonly rules: readonly PartRule[];
  /** Just inside the vertices. */
  readonly corners: readonly Vector[];
}

/** How the entries of a cell follow from those of its parts. */
export type Reduction = "sum" | "least" | "most";

const REDUCTIONS = { sum: (a: number, b: number) => a + b, least: Math.min, most: Math.max };

/** How far inside a cell its coefficients are taken, where they could jump at its sides. */
export const INSET = 1e-7;

/** The origin and the two axes of each part. */
function partMaps(level: number): number[][] {
  if (level === 0) return [[0, 0, 1, 0, 0, 1]];
  return partMaps(level - 1).flatMap(([x, y, a, b, c, d]) => {
    const turned = ([s, t]: number[]): number[] => [s * a + t * c, s * b + t * d];
    return childMaps(TRIANGLE).map(({ origin, axes }) => [
      x + turned(origin)[0],
      y + turned(origin)[1],
      ...axes.flatMap(turned),
    ]);
  });
}

/** A list of numbers for each entry, with one number for each cell. Each cell is cut into 4^level parts. */
export function overParts(
  given: ResidentSpace,
  groups: Materials["parts"],
  level: number,
  reductions: readonly Reduction[],
  compute: (part: Part) => Expression[],
): Float64Array[] {
  const { cellCount } = given.space.mesh;
  const maps = partMaps(level);
  return withScope((scope) => {
    const resident = { ...given, scope };
    const results = reductions.map(() => scope.rawDoubles(cellCount));
    for (const { material, cells } of groups) {
      for (const whole of cellBatches(resident, cells)) {
        const own = level > 0 ? (whole.cells ?? allBelow(cellCount)) : undefined;
        const repeated =
          own && new Int32Array(own.length * maps.length).map((_, index) => own[Math.floor(index / maps.length)]);
        const batch = repeated ? batchOf(resident, TRIANGLE, repeated, whole.view.bulges !== undefined) : whole;
        const table = repeated && scope.rawDoubles(6 * repeated.length);
        for (
          let start = 0, flat = maps.flat(), view = table?.view ?? new Float64Array();
          start < view.length;
          start += flat.length
        )
          view.set(flat, start);
        const rows = [0, 2, 4].map((row) =>
          [0, 1].map((axis) => (table ? gather(table, item, 6, row + axis) : maps[0][row + axis])),
        );
        const place = (point: readonly number[]): Vector =>
          [0, 1].map((axis) => dot([1, ...point], column(rows, axis)));
        const entries = compute({
          ...batch,
          material,
          rules: [5, 4].map((degree) =>
            TRIANGLE.rule(degree).map(({ point, weight }) => ({ point: place(point), weight: weight / maps.length })),
          ),
          corners: TRIANGLE.vertices.map((vertex) => place(vertex.map((share) => share + INSET * (1 - 3 * share)))),
        });
        const targets = own ? entries.map(() => scope.rawDoubles(batch.count)) : results;
        run(
          entries.map((entry, index) => store(targets[index], own ? item : batch.cell, entry)),
          batch.count,
        );
        if (!own) continue;
        targets.forEach(({ view }, index) => {
          const into = results[index].view;
          const reduce = REDUCTIONS[reductions[index]];
          own.forEach(
            (cell, place) =>
              (into[cell] = view
                .subarray(place * maps.length, (place + 1) * maps.length)
                .reduce((a, b) => reduce(a, b))),
          );
        });
      }
    }
    return results.map((result) => result.copy());
  });
}
