import { derivedScalar, evaluateAt } from "../../expression/coefficient.js";
import { solveDense } from "../../linalg/dense.js";
import { pointOf } from "../../mesh/cells.js";
import { ComputedSolution } from "../../model/computed-solution.js";
import { isZero } from "../../model/materials.js";
import type { Model } from "../../model/model.js";
import { type Method, Scheme } from "../../model/scheme.js";
import type { Result } from "../../model/solution.js";
import type { Snapshot } from "../../solvers/snapshot.js";
import { quadrature, refusal, requireShapes } from "../checks.js";
import { readOptions } from "../declare.js";
import type { QuadratureOption } from "../options.js";
import { lineCoefficients, lineField, lineMethod } from "./tailored-line.js";
import { fillVertices, planeCoefficients, planeField, planeMethod } from "./tailored-plane.js";

/** What `tailored` takes. */
export type TailoredOptions = QuadratureOption;

function checkModel({ mesh, materials, clock, pointSources, boundary, isNonlinear }: Model): void {
  requireShapes("tailored", mesh, ["interval", "quadrilateral"]);
  const radiates = boundary.natural.some(({ law }) => law.radiation);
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
 * With a transfer k in place of each radiation, the complex solution is the real one
 * plus the responses to the inflows q = (1 + i) k u at those ends.
 */
function radiating(model: Model, solve: (model: Model) => Snapshot): Snapshot {
  const { boundary } = model;
  const { geometry } = model.mesh;
  const ends = boundary.natural.flatMap(({ facets, law: { radiation } }) =>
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
  if (ends.length === 0) return solve(model);
  const withInflows = (inflows: number[]): Snapshot => {
    const laws = ends.map(({ facet, rate }, end) => ({
      facets: Int32Array.of(facet),
      law: { transfer: derivedScalar(() => rate), inflow: derivedScalar(() => inflows[end] ?? 0) },
    }));
    const natural = [...boundary.natural.filter(({ law }) => !law.radiation), ...laws];
    return solve({ ...model, boundary: { ...boundary, natural } });
  };
  const base = withInflows([]);
  const [unforced] = base.values;
  const size = unforced.reduce((most, value) => Math.max(most, Math.abs(value)), 0) || 1;
  const units = ends.map(({ rate }) => size * (Math.abs(rate) || 1));
  const responses = ends.map((_, end) => withInflows(units.map((unit, other) => (other === end ? unit : 0))));
  const gains = ends.map(({ node, rate }) =>
    responses.map(({ values }, end) => (rate * (values[0][node] - unforced[node])) / units[end]),
  );
  const rows = [-1, 1].flatMap((sign, part) =>
    gains.map((row, end) => {
      const own = row.map((gain, k) => Number(k === end) - gain);
      const other = row.map((gain) => -sign * gain);
      return part === 0 ? [...own, ...other] : [...other, ...own];
    }),
  );
  const inflows = Array.from(
    solveDense(
      rows,
      [...ends, ...ends].map(({ node, rate }) => rate * unforced[node]),
    ),
  );
  const [real, shifted] = [inflows.slice(0, ends.length), inflows.slice(ends.length)].map(withInflows);
  const outflows = new Map(
    Array.from(shifted.outflows[0], ([facet, outflow]) => [facet, outflow - (base.outflows[0].get(facet) ?? 0)]),
  );
  const values = shifted.values[0].map((value, node) => value - unforced[node]);
  return { ...real, imaginary: { ...shifted, values: [values], outflows: [outflows] } };
}

function onLine(model: Model, terms: number): Method {
  const solutionOf = (result: Result, hasSource = true): ComputedSolution => {
    const { values, imaginary } = result.snapshot;
    const other = imaginary && solutionOf({ ...result, snapshot: imaginary }, false);
    const field = lineField(
      result.method.space,
      values[0],
      model.parameters,
      terms,
      lineCoefficients(model, terms, hasSource),
    );
    return new ComputedSolution(result, field, other);
  };
  return { ...lineMethod(model, terms), solve: (usual) => radiating(model, usual), solutionOf };
}

function onRectangles(model: Model): Method {
  const method = planeMethod(model);
  return {
    ...method,
    solve(usual) {
      const snapshot = usual(model);
      fillVertices(method.space, snapshot.values[0]);
      return snapshot;
    },
    solutionOf: (result) =>
      new ComputedSolution(
        result,
        planeField(result.method.space, result.snapshot.values[0], model.parameters, planeCoefficients(model)),
      ),
  };
}

/** @internal */
export const TAILORED = {
  name: "tailored",
  summary: "Tailored finite points: each cell is solved exactly, however thin the layers.",
  options: { quadrature },
  create: tailored,
};

/**
 * The tailored finite point method (Huang, "Tailored finite point method for the interface problem"), for diffusion and
 * reaction. In 1D each cell is solved exactly, with diffusion times reaction taken as linear: order 2, however small the
 * diffusion. On rectangles it freezes the coefficients, and has order 2 at the centres.
 *
 * In 1D, with dy = dx / diffusion, each cell solves the following between its two nodal values, and the nodes' equations
 * make the flux -u_y continuous:
 *
 *     -u_yy + (a + b y) u = diffusion source
 */
export function tailored(options: TailoredOptions = {}): Scheme {
  const given = readOptions(TAILORED, options);
  const terms = Math.max(4, (given.quadrature ?? 11) + 1);
  const fitTo = (model: Model): Method => {
    checkModel(model);
    if (model.mesh.dimension > 1 && given.quadrature !== undefined)
      throw refusal("tailored", "quadrature in 2D, where it takes each cell's centre", "tailored()");
    return model.mesh.dimension === 1 ? onLine(model, terms) : onRectangles(model);
  };
  return new Scheme("tailored", options, fitTo, { takesInterfaces: true, takesRadiation: true });
}
