// What the warnings about a solution share: sums over its cells, and a measure of locking.
import { withScope } from "../../bindings/blocks.js";
import type { Component, DofMap } from "../assemble/dof-map.js";
import type { Partition } from "../assemble/items.js";
import { CovolumeError } from "../errors/error.js";
import { addTo, total } from "../expression/effects.js";
import { divide, dot, type Expression, gather, multiply, subtract } from "../expression/graph.js";
import { run } from "../expression/program.js";
import { column } from "../mesh/mapping.js";
import { type Batch, cellBatches } from "../space/batches.js";
import { NodalField } from "../space/field.js";
import { readUnknownsFrom } from "../space/given.js";
import type { Vector } from "../space/space.js";
import { between } from "../space/view.js";

/** Cells that share a material, with the nodal values of each component at the present state. */
export interface Inspected<Shared> extends Batch {
  readonly material: Shared;
  readonly nodal: readonly Vector[];
}

/** The present values of the components that share their nodes with one. */
function valuesBeside(dofs: DofMap, { block }: Component): Float64Array[] {
  return dofs.components.filter((other) => other.block === block).map((other) => other.nodalValues(dofs.state.view));
}

/** The present state of each scalar unknown, by its name. */
export function presentFields(dofs: DofMap): Map<string, NodalField> {
  const scalars = dofs.components.filter(({ unknown }) => unknown.components === 1);
  return new Map(
    scalars.map((own) => [
      own.unknown.name,
      new NodalField(own.unknown.space, own.nodalValues(dofs.state.view), new Map()),
    ]),
  );
}

/** The sums of some quantities over cells, for the components that have the nodes of `first`. */
export function sumOverCells<Shared>(
  dofs: DofMap,
  first: Component,
  parts: Partition<Shared>["parts"],
  quantitiesOf: (cells: Inspected<Shared>) => Expression[],
): number[] {
  return withScope((scope) => {
    const fields = valuesBeside(dofs, first).map((values) => scope.doubles(values));
    const sums: number[] = [];
    for (const { material, cells } of parts) {
      for (const batch of cellBatches({ ...first.resident, scope }, cells)) {
        readUnknownsFrom(presentFields(dofs), batch.view);
        const nodal = fields.map((field) => batch.nodes.map((node) => gather(field, node)));
        const quantities = quantitiesOf({ ...batch, material, nodal });
        const own = scope.doubles(quantities.length);
        run(
          quantities.map((quantity, slot) => total(own, slot, quantity)),
          batch.count,
        );
        own.view.forEach((sum, slot) => (sums[slot] = (sums[slot] ?? 0) + sum));
      }
    }
    return sums;
  });
}

/** A sign takes coefficients at points that the scheme never used. If one has no value there, the solution still stands. */
export function whereDefined(look: () => void): void {
  try {
    look();
  } catch (error) {
    if (!(error instanceof CovolumeError && ["invalid-coefficient", "outside-mesh"].includes(error.code))) throw error;
  }
}

/** From this share on, elements count as locked. */
export const MOST_PARASITIC = 0.2;

/**
 * For elements of degree 1, the share of the energy that lies in the gradient's difference from its means at the vertices
 * (Zienkiewicz and Zhu, "A simple error estimator and adaptive procedure for practical engineering analysis"). It is of
 * order h^2 where the solution is resolved, and tends to 1 where the elements lock. `energyOf` is a quadratic form of
 * the gradients of all components.
 */
export function parasiticShare<Shared>(
  dofs: DofMap,
  parts: Partition<Shared>["parts"],
  energyOf: (cells: Inspected<Shared>, gradients: readonly Vector[]) => Expression,
  first = dofs.components[0],
): number {
  const { nodeCount, mesh } = first.unknown.space;
  const sums = [0, 0];
  // The gradient may jump between materials, so each has means of its own.
  for (const part of parts) {
    withScope((scope) => {
      const fields = valuesBeside(dofs, first).map((values) => scope.doubles(values));
      const weights = scope.doubles(nodeCount);
      const means = fields.map(() => Array.from({ length: mesh.dimension }, () => scope.doubles(nodeCount)));
      for (const { view, nodes, count } of cellBatches({ ...first.resident, scope }, part.cells)) {
        const nodal = fields.map((field) => nodes.map((node) => gather(field, node)));
        const effects = view.shape.vertices.flatMap((vertex, corner) => {
          // At a straight corner the map has no inverse.
          const { frame, gradientOf } = view.sample(between(vertex, view.centre, 1e-3));
          const slopes = nodal.flatMap(gradientOf).map((slope) => multiply(frame.determinant, slope));
          return [
            addTo(weights, nodes[corner], frame.determinant),
            ...means.flat().map((mean, entry) => addTo(mean, nodes[corner], slopes[entry])),
          ];
        });
        run(effects, count);
      }
      const own = sumOverCells(dofs, first, [part], (cells) => {
        const { view, nodes, nodal } = cells;
        const rule = view.shape.rule(2);
        const energies = rule.map(({ point }) => {
          const { frame, values, gradientOf } = view.sample(point);
          const shares = values.map((value, corner) => divide(value, gather(weights, nodes[corner])));
          const meanOf = (component: number, axis: number): Expression =>
            dot(
              shares,
              nodes.map((node) => gather(means[component][axis], node)),
            );
          const gradients = nodal.map(gradientOf);
          const rest = gradients.map((row, component) =>
            row.map((slope, axis) => subtract(slope, meanOf(component, axis))),
          );
          return [rest, gradients].map((each) => multiply(frame.determinant, energyOf(cells, each)));
        });
        const ruleWeights = rule.map(({ weight }) => weight);
        return [0, 1].map((entry) => dot(ruleWeights, column(energies, entry)));
      });
      own.forEach((sum, entry) => (sums[entry] += sum));
    });
  }
  return sums[0] / sums[1];
}

export const percent = (share: number): string => `${Math.round(100 * Math.min(share, 1))}%`;
