// What the equations of a solution say about the flux through each facet.
import { type Doubles, withScope } from "../../../bindings/blocks.js";
import { boundaryLaw, type OwnEquation } from "../../equations/scalar/law.js";
import { addScalarCell } from "../../equations/scalar/terms.js";
import { store } from "../../expression/effects.js";
import { add, apply, divide, dot, type Expression, gather, multiply } from "../../expression/graph.js";
import { run } from "../../expression/program.js";
import { addBoundaryLaw, type CellItem } from "../../form/law.js";
import { LocalForm } from "../../form/local-form.js";
import type { VolumePoint } from "../../form/table.js";
import { column, mapNormal } from "../../mesh/mapping.js";
import { centreOf, TRIANGLE } from "../../mesh/shapes.js";
import type { NaturalCondition } from "../../model/boundary.js";
import type { Material } from "../../model/materials.js";
import { byMaterial } from "../../model/regions.js";
import type { SteadySolution } from "../../model/solution.js";
import { gaussRule } from "../../quadrature/gauss.js";
import { type Batch, cellBatches, type FacetBatch, perFacet, type ResidentSpace } from "../../space/batches.js";
import type { Vector } from "../../space/space.js";
import { between } from "../../space/view.js";
import type { Fans } from "./fans.js";
import { INSET } from "./parts.js";
import { stateAt } from "./state.js";

/** The form that some terms give to a batch of cells, with the rows of its nodes at the given values. */
function formOn(
  { space }: ResidentSpace,
  { nodes, view }: Batch,
  values: Doubles,
  write: (item: CellItem, equation: OwnEquation) => void,
): { residual: Expression[]; matrix(): Expression[][] } {
  const dofs = { rows: nodes, columns: nodes, values: nodes.map((node) => gather(values, node)) };
  const form = new LocalForm(() => [dofs], 1);
  write({ form, viewOf: () => view }, { unknowns: [{ name: "u", space, components: 1 }], own: 0 });
  return { residual: form.vector(dofs), matrix: () => form.matrix(dofs, "picard") };
}

/** Writes the Neumann or Robin term of a side, by some points. */
function boundaryTerm(
  side: number,
  law: NaturalCondition,
  material: Material,
  rule: readonly VolumePoint[],
): Parameters<typeof formOn>[3] {
  return (item, equation) =>
    addBoundaryLaw(item, equation.unknowns[0], boundaryLaw(equation, material, law, 1), side, rule);
}

/** Combines the equations of a cell's nodes as the hat function of each vertex combines their basis functions. */
function byHats({ view }: Batch, residual: Vector): Expression[] {
  const hats = view.nodePoints.map((point) => TRIANGLE.values(point));
  return [0, 1, 2].map((vertex) => dot(column(hats, vertex), residual));
}

export function onSide(side: number, share: number): Vector {
  return between(TRIANGLE.vertices[side], TRIANGLE.vertices[(side + 1) % 3], share);
}

/** Some numbers for each facet that has a law. */
function overLaws(
  { model }: Pick<SteadySolution, "model">,
  given: ResidentSpace,
  compute: (batch: FacetBatch, law: NaturalCondition, material: Material) => Expression[],
): Map<number, Float64Array> {
  return new Map(
    model.boundary.natural.flatMap(({ facets, law }) =>
      [...byMaterial(model.mesh, model.materials, facets)].flatMap(([material, chosen]) => [
        ...perFacet(given, chosen, (batch) => compute(batch, law, material)),
      ]),
    ),
  );
}

/** The residuals are the scheme's own, so they cancel around each vertex whatever its tests and its rules are. */
export function fansOf(solution: SteadySolution, resident: ResidentSpace, values: Doubles): Fans {
  const { model, method, mesh } = solution;
  const isGiven = new Uint8Array(3 * mesh.cellCount);
  for (const facet of mesh.geometry.outerFacets) isGiven[facet] = 1;
  for (const { facets } of model.boundary.dirichlet) for (const facet of facets) isGiven[facet] = 0;
  const line = gaussRule(method.space.degree + 1);
  const [residuals, moments, weights] = withScope((scope) => {
    const tables = [3, 6, 1].map((width) => scope.rawDoubles(width * mesh.cellCount));
    for (const { material, cells } of model.materials.parts) {
      for (const batch of cellBatches({ ...resident, scope }, cells)) {
        const { view, cell, count } = batch;
        const table = method.tableOf(view, method.quadrature, material);
        const { residual } = formOn(resident, batch, values, (item, equation) =>
          addScalarCell(item, equation, material, table),
        );
        const own = [0, 1, 2].flatMap((side) => {
          const outflows = line.map(({ point: [share], weight }) => {
            const point = onSide(side, share);
            const { frame, flux } = stateAt({ ...batch, material }, values, point, between(point, view.centre, INSET));
            return multiply(weight, dot(flux, mapNormal(frame, view.outward(side))));
          });
          return [0, 1].map((end) =>
            dot(
              line.map(({ point: [share] }) => (end ? share : 1 - share)),
              outflows,
            ),
          );
        });
        const weight = divide(1, stateAt({ ...batch, material }, values, centreOf(TRIANGLE)).most);
        const lists = [byHats(batch, residual), own, [weight]];
        run(
          lists.flatMap((list, table) =>
            list.map((entry, index) => store(tables[table], cell, entry, list.length, index)),
          ),
          count,
        );
      }
    }
    return tables.map((table) => table.copy());
  });
  const laws = overLaws(solution, resident, (batch, law, material) => {
    const { view, side } = batch;
    const table = method.tableOf(view, method.quadrature, material);
    const hats = byHats(
      batch,
      formOn(resident, batch, values, boundaryTerm(side, law, material, table.sides[side])).residual,
    );
    return [hats[side], hats[(side + 1) % 3]];
  });
  for (const facet of mesh.geometry.outerFacets) if (isGiven[facet]) moments.set(laws.get(facet) ?? [0, 0], 2 * facet);
  return { residuals, moments, isGiven, weights };
}

/** The flux that a law asks for on one facet. */
export interface LawFlux {
  readonly moments: number[];
  /** The integral of the transfer. */
  readonly robin: number;
  /** The squared L2 distance of the flux from the linear function with those moments, times the facet's length. */
  readonly oscillations: number[];
}

export function lawFluxes(solution: SteadySolution, resident: ResidentSpace, values: Doubles): Map<number, LawFlux> {
  const rules = [15, 11].map(gaussRule);
  const shares = rules.flat().map(({ point: [share] }) => share);
  const samples = overLaws(solution, resident, (batch, law, material) => {
    const forms = shares.map((share) => {
      const rule = [{ point: onSide(batch.side, share), weights: [[0, 1] as const] }];
      return formOn(resident, batch, values, boundaryTerm(batch.side, law, material, rule));
    });
    const outflows = forms.map(({ residual }) => residual[0]);
    const robin = dot(
      rules[0].map(({ weight }) => weight),
      forms.map((form) => apply("abs", add(...form.matrix()[0]))),
    );
    return [robin, ...outflows];
  });
  return new Map(
    Array.from(samples, ([facet, [robin, ...outflows]]) => {
      const integral = (rule: number, term: (share: number, outflow: number) => number): number =>
        rules[rule].reduce(
          (sum, { point: [share], weight }, index) =>
            sum + weight * term(share, outflows[rule * rules[0].length + index]),
          0,
        );
      const start = integral(0, (share, outflow) => (1 - share) * outflow);
      const end = integral(0, (share, outflow) => share * outflow);
      const oscillations = [0, 1].map((rule) =>
        integral(rule, (share, outflow) => (outflow - start * (4 - 6 * share) - end * (6 * share - 2)) ** 2),
      );
      return [facet, { moments: [start, end], robin, oscillations }];
    }),
  );
}
