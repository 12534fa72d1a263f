import { Items, type Term } from "../../assemble/items.js";
import { revisitSolution } from "../../equations/scalar/species.js";
import { cellTerms, pointTerms, storedTerms } from "../../equations/scalar/terms.js";
import { CovolumeError } from "../../errors/error.js";
import { invalid } from "../../errors/validate.js";
import { addTo } from "../../expression/effects.js";
import { dot, negate } from "../../expression/graph.js";
import { run } from "../../expression/program.js";
import { type Solution, SteadySolution } from "../../model/solution.js";
import { TransientSolution } from "../../model/time-solution.js";
import { lagrangeSpace } from "../../space/elements/lagrange.js";
import { type Field, NodalField } from "../../space/field.js";

/**
 * The flux J of a 1D solution, from the balance of each cell (Attanayake and Chou, "Superconvergence and flux recovery for
 * an enriched finite element method"). It is linear between the mesh's points and the interfaces. At those it has twice
 * the order of the gradient, and with piecewise constant diffusion alone it is exact.
 */
export function recoverFlux(solution: Solution): Field {
  if (!(solution instanceof SteadySolution))
    throw invalid("recoverFlux: the solution", "must be a result of solve or evolve", solution);
  const { model, method, mesh, dataTime } = solution;
  if (
    mesh.dimension > 1 ||
    !model.isScalar ||
    method.model ||
    method.space.valueCount < method.space.nodeCount ||
    model.boundary.natural.some(({ law }) => law.radiation)
  )
    throw new CovolumeError(
      "unsupported",
      "recoverFlux needs a real, scalar 1D solution of continuous elements. Use fluxAt.",
    );
  const fluxes = revisitSolution(solution, (discrete, species) => {
    const { scope, dofs } = discrete;
    const items = new Items(dofs, { isByNode: true });
    const state = dofs.state.part(0, dofs.size).copy();
    const left = scope.doubles(mesh.pointCount);
    const right = scope.doubles(mesh.pointCount);
    const elements = [method.space.elementOf(mesh.geometry.shapes[0]), ...(method.space.variants?.values() ?? [])];
    // Tested with the hat function of either end, the residual of a cell is the flux there.
    const add = (terms: Term[], time: number, vector: Float64Array, weight: number): void => {
      discrete.show(time, scope.doubles(vector));
      for (const { form, unknown, count } of terms) {
        const [own] = form.dofsOf(unknown);
        const shares = [0, 1, ...(elements.find(({ size }) => size === own.rows.length)?.innerPoints.flat() ?? [])];
        const residual = form.vector(own, "residual", weight);
        const [atLeft, atRight] = [shares.map((share) => 1 - share), shares.map(negate)].map((hat) =>
          dot(hat, residual),
        );
        run([addTo(left, own.rows[0], atLeft), addTo(right, own.rows[1], atRight)], count);
      }
    };
    add([...cellTerms(items, species), ...pointTerms(items, species)], dataTime, state, 1);
    if (solution instanceof TransientSolution && solution.step > 0) {
      const { step } = solution;
      const rates = dofs.vectorOf([solution.rate.values]);
      const [stored] = storedTerms(items, species);
      add(stored, dataTime, state, 1 / step);
      add(
        stored,
        dataTime - step,
        state.map((value, dof) => value - step * rates[dof]),
        -1 / step,
      );
    }
    const counts = new Uint8Array(mesh.pointCount);
    for (const point of mesh.geometry.vertices) counts[point]++;
    const others = right.view;
    return left.copy().map((value, point) => (value + others[point]) / counts[point]);
  });
  return new NodalField(lagrangeSpace(mesh, 1), fluxes, model.parameters, dataTime);
}
