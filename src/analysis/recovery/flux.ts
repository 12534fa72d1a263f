import { cellContributions, pointContributions } from "../../assemble/contributions.js";
import { ALL_TERMS, type Selection, setUnknowns } from "../../assemble/discretisation.js";
import { place } from "../../assemble/parts.js";
import { revisit } from "../../assemble/revisit.js";
import { STORAGE } from "../../assemble/selections.js";
import { CovolumeError } from "../../errors/error.js";
import { invalid } from "../../errors/validate.js";
import { addTo } from "../../expression/effects.js";
import { dot, multiply, subtract } from "../../expression/graph.js";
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
  const { model, method, mesh, dataTime, result } = solution;
  if (
    mesh.dimension > 1 ||
    !model.isScalar ||
    method.model ||
    method.space.valueCount < method.space.nodeCount ||
    model.boundary.fluxes.some(({ law }) => law.radiation)
  )
    throw new CovolumeError(
      "unsupported",
      "recoverFlux needs a real, scalar 1D solution of continuous elements. Use fluxAt.",
    );
  const fluxes = revisit(result, (byUnknown) => {
    const discretisation = { ...byUnknown, isByNode: true };
    const [{ scope }, { count }] = [discretisation.resident, discretisation.numbering];
    const state = discretisation.state.part(0, count).copy();
    const ends = scope.doubles(2 * mesh.pointCount);
    const [left, right] = [ends.part(0, mesh.pointCount), ends.part(mesh.pointCount)];
    const add = (selection: Selection, time: number, vector: Float64Array, weight: number): void => {
      if (model.clock) model.clock.now = time;
      place(discretisation, scope.doubles(vector));
      for (const { batch, nodes, form } of [
        ...cellContributions(discretisation, selection),
        ...pointContributions(discretisation, selection),
      ]) {
        const element = [
          method.space.elementOf(mesh.geometry.shapes[0]),
          ...(method.space.variants?.values() ?? []),
        ].find(({ size }) => size === nodes.length);
        const shares = [0, 1, ...(element?.innerPoints.flat() ?? [])];
        const parts = form.surpluses;
        const hats = [shares.map((share) => subtract(share, 1)), shares].map((hat) =>
          multiply(weight, dot(hat, parts)),
        );
        run([addTo(left, nodes[0], hats[0]), addTo(right, nodes[1], hats[1])], batch.count);
      }
    };
    add(ALL_TERMS, dataTime, state, 1);
    if (solution instanceof TransientSolution && solution.step > 0) {
      const [{ step }, rates] = [solution, setUnknowns(discretisation, solution.rate.values, new Float64Array(count))];
      add(STORAGE, dataTime, state, 1 / step);
      add(
        STORAGE,
        dataTime - step,
        state.map((value, unknown) => value - step * rates[unknown]),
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
