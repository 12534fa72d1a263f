// The element matrix and load of any table scheme, as expressions of a batch of cells.
import { add, apply, divide, dot, type Expression, length, multiply, negate } from "../expression/graph.js";
import { column, type Frame, mapNormal } from "../mesh/mapping.js";
import type { FluxLaw } from "../model/boundary.js";
import type { Material } from "../model/materials.js";
import type { ReferenceTable } from "../model/scheme.js";
import type { Batch, FacetBatch } from "../space/batches.js";

/** What a cell or a facet adds to the equations of its nodes. */
export interface LocalSystem {
  readonly matrix: Expression[][];
  readonly load: Expression[];
  /** Not 0 where a term in u itself, as opposed to its differences, fixes the level of the solution. */
  readonly anchor: Expression;
}

/** A sum of products test[i] trial[j] quantity for the matrix, and test[i] quantity for the load. */
class Terms {
  readonly #matrix: { test: readonly Expression[]; trial: readonly Expression[]; quantity: Expression }[] = [];
  readonly #load: { test: readonly Expression[]; quantity: Expression }[] = [];
  readonly #anchors: Expression[] = [];

  couple(test: readonly Expression[], trial: readonly Expression[], quantity: Expression): void {
    if (quantity !== 0) this.#matrix.push({ test, trial, quantity });
  }

  anchor(test: readonly Expression[], trial: readonly Expression[], quantity: Expression): void {
    this.couple(test, trial, quantity);
    this.#anchors.push(apply("abs", quantity));
  }

  supply(test: readonly Expression[], quantity: Expression): void {
    this.#load.push({ test, quantity });
  }

  /** Each entry is one row of a table times the quantities, which is a single instruction. */
  contract(size: number): LocalSystem {
    const indices = [...Array(size).keys()];
    const [couplings, supplies] = [this.#matrix, this.#load].map((terms) => terms.map(({ quantity }) => quantity));
    const entry = (i: number, j: number): Expression =>
      dot(
        this.#matrix.map(({ test, trial }) => multiply(test[i], trial[j])),
        couplings,
      );
    const load = (i: number): Expression =>
      dot(
        this.#load.map(({ test }) => test[i]),
        supplies,
      );
    return {
      matrix: indices.map((i) => indices.map((j) => entry(i, j))),
      load: indices.map(load),
      anchor: add(...this.#anchors),
    };
  }
}

/** det(J) J^-1 K J^-T */
function pullBack(diffusion: Expression | Expression[][], { adjugate, determinant }: Frame): Expression[][] {
  if (!Array.isArray(diffusion)) {
    return adjugate.map((row) => adjugate.map((other) => multiply(diffusion, divide(dot(row, other), determinant))));
  }
  const fluxes = adjugate.map((row) => {
    const gradient = row.map((entry) => divide(entry, determinant));
    return diffusion.map((conductance) => dot(conductance, gradient));
  });
  return adjugate.map((row) => fluxes.map((flux) => dot(row, flux)));
}

export function cellSystem({ element, frameAt }: Batch, table: ReferenceTable, material: Material): LocalSystem {
  const terms = new Terms();
  for (const { point, weights } of table.flux) {
    const frame = frameAt(point);
    const [values, gradients] = [element.values(point), element.gradients(point)];
    const velocity = material.velocity.map((component) => component.at(frame.position));
    pullBack(material.diffusion.at(frame.position), frame).forEach((row, axis) => {
      const test = column(weights, axis);
      row.forEach((entry, along) => terms.couple(test, column(gradients, along), entry));
      terms.couple(test, values, negate(dot(frame.adjugate[axis], velocity)));
    });
  }
  for (const { point, weights } of table.volume) {
    const { position, determinant, adjugate } = frameAt(point);
    const gradients = element.gradients(point);
    const advection = material.advection.map((component) => component.at(position));
    adjugate.forEach((row, along) => terms.couple(weights, column(gradients, along), dot(row, advection)));
    terms.anchor(weights, element.values(point), multiply(determinant, material.reaction.at(position)));
    terms.supply(weights, multiply(determinant, material.source.at(position)));
  }
  return terms.contract(element.size);
}

export function facetSystem(batch: FacetBatch, table: ReferenceTable, material: Material, law: FluxLaw): LocalSystem {
  const { shape, side, element } = batch;
  const terms = new Terms();
  for (const { point, weights } of table.sides[side]) {
    const frame = batch.frameAt(point);
    const normal = mapNormal(frame, shape.normals[side]);
    const [transfer, ambient, inflow] = [law.transfer, law.ambient, law.inflow].map(
      (scalar) => scalar?.at(frame.position) ?? 0,
    );
    const velocity = material.velocity.map((component) => (law.open ? component.at(frame.position) : 0));
    terms.anchor(weights, element.values(point), add(multiply(length(normal), transfer), dot(normal, velocity)));
    terms.supply(weights, multiply(length(normal), add(inflow, multiply(transfer, ambient))));
    if (law.incoming) terms.supply(weights, dot(normal, law.incoming(material, frame.position)));
  }
  return terms.contract(element.size);
}
