import { checkFields } from "../../errors/validate.js";
import { derivedScalar, evaluateAt } from "../../expression/coefficient.js";
import { solveDense } from "../../linalg/dense.js";
import { pointOf } from "../../mesh/cells.js";
import { ComputedSolution } from "../../model/computed-solution.js";
import { isZero } from "../../model/materials.js";
import type { Model } from "../../model/model.js";
import { type Method, Scheme, type Traits } from "../../model/scheme.js";
import type { Result } from "../../model/solution.js";
import { quadrature, refusal, requireShapes } from "../checks.js";
import type { QuadratureOption } from "../options.js";
import { lineEvaluator, lineMethod } from "./tailored-line.js";
import { fillVertices, planeEvaluator, planeMethod } from "./tailored-plane.js";

/** What `tailored` takes. */
export type TailoredOptions = QuadratureOption;

function checkModel({ mesh, materials, clock, pointSources, boundary, isNonlinear }: Model): void {
  requireShapes("tailored", mesh, ["interval", "quadrilateral"]);
  const radiates = boundary.fluxes.some(({ law }) => law.radiation);
  const all = materials.parts.map(({ material }) => material);
  const refused: [boolean, string][] = [
    [clock !== undefined, "problems in time"],
    [pointSources.length > 0, "pointSources"],
    [all.some(({ velocity, flux, advection }) => !isZero([...velocity, ...flux, ...advection])), "convection"],
    [
      all.some(({ diffusion, reaction, source }) => diffusion.dependsOnU || reaction.dependsOnU || source.dependsOnU),
      "coefficients that depend on u",
    ],
    [all.some(({ diffusion }) => diffusion.isMatrix), "a tensor"],
    [radiates && (mesh.dimension > 1 || isNonlinear), "radiation, except in a linear 1D problem"],
  ];
  for (const [isRefused, what] of refused) if (isRefused) throw refusal("tailored", what, "enriched() or fve()");
}

/**
 * The real and the imaginary part. With a transfer k in place of each radiation, the complex solution is the real one
 * plus the responses to the inflows q = (1 + i) k u at those ends.
 */
function radiating(model: Model, solve: (model: Model) => Result): Result[] {
  const {
    boundary,
    mesh: { geometry },
  } = model;
  const ends = boundary.fluxes.flatMap(({ facets, law: { radiation } }) =>
    Array.from(radiation ? facets : [], (facet) => {
      const node = geometry.vertices[facet];
      return {
        facet,
        node,
        rate: evaluateAt(
          { at: (point) => radiation?.at(point) ?? 0 },
          Float64Array.from(pointOf(geometry, node)),
          1,
        )[0],
      };
    }),
  );
  if (ends.length === 0) return [solve(model)];
  const withInflows = (inflows: number[]): Result => {
    const laws = ends.map(({ facet, rate }, end) => ({
      facets: Int32Array.of(facet),
      law: { transfer: derivedScalar(() => rate), inflow: derivedScalar(() => inflows[end] ?? 0) },
    }));
    return {
      ...solve({
        ...model,
        boundary: { ...boundary, fluxes: [...boundary.fluxes.filter(({ law }) => !law.radiation), ...laws] },
      }),
      model,
    };
  };
  const base = withInflows([]);
  const size = base.values.reduce((most, value) => Math.max(most, Math.abs(value)), 0) || 1;
  const units = ends.map(({ rate }) => size * (Math.abs(rate) || 1));
  const responses = ends.map((_, end) => withInflows(units.map((unit, other) => (other === end ? unit : 0))));
  const gains = ends.map(({ node, rate }) =>
    responses.map(({ values }, end) => (rate * (values[node] - base.values[node])) / units[end]),
  );
  const rows = [-1, 1].flatMap((sign, part) =>
    gains.map((row, end) => {
      const [own, other] = [row.map((gain, k) => Number(k === end) - gain), row.map((gain) => -sign * gain)];
      return part === 0 ? [...own, ...other] : [...other, ...own];
    }),
  );
  const inflows = Array.from(
    solveDense(
      rows,
      [...ends, ...ends].map(({ node, rate }) => rate * base.values[node]),
    ),
  );
  const [real, shifted] = [inflows.slice(0, ends.length), inflows.slice(ends.length)].map(withInflows);
  const outflows = new Map(
    Array.from(shifted.outflows, ([facet, outflow]) => [facet, outflow - (base.outflows.get(facet) ?? 0)]),
  );
  return [real, { ...shifted, values: shifted.values.map((value, node) => value - base.values[node]), outflows }];
}

/**
 * The tailored finite point method (Huang, "Tailored finite point method for the interface problem"), for diffusion and
 * reaction. In 1D each cell is solved exactly, with diffusion times reaction taken as linear: order 2, however small the
 * diffusion. On rectangles it freezes the coefficients, and has order 2 at the centres.
 */
export function tailored(options: TailoredOptions = {}): Scheme {
  const given = checkFields({ quadrature }, options, "tailored");
  const terms = Math.max(4, (given.quadrature ?? 11) + 1);
  const fitTo = (model: Model): Method => {
    checkModel(model);
    if (model.mesh.dimension > 1 && given.quadrature !== undefined)
      throw refusal("tailored", "quadrature in 2D, where it takes each cell's centre", "tailored()");
    return model.mesh.dimension === 1 ? lineMethod(model, terms) : planeMethod(model);
  };
  const solutionOf: NonNullable<Traits["solutionOf"]> = (real, imaginary) => {
    const { model, method } = real;
    if (model.mesh.dimension > 1) return new ComputedSolution(real, planeEvaluator(model, method.space, real.values));
    const other = imaginary && new ComputedSolution(imaginary, lineEvaluator(model, terms, imaginary.values, false));
    return new ComputedSolution(real, lineEvaluator(model, terms, real.values, true), other);
  };
  const solve: Traits["solve"] = (model, usual) => {
    const method = fitTo(model);
    const [real, imaginary] = radiating(model, (each) => usual(each, method).result);
    if (model.mesh.dimension > 1) fillVertices(method.space, real.values);
    return solutionOf(real, imaginary);
  };
  return new Scheme("tailored", options, fitTo, { takesInterfaces: true, takesRadiation: true, solve, solutionOf });
}
