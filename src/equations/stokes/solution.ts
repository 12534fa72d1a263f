import { withScope } from "../../../bindings/blocks.js";
import { formula } from "../../expression/formula.js";
import { dot, gather, length, multiply, negate } from "../../expression/graph.js";
import { mapNormal } from "../../mesh/mapping.js";
import { meanOf, TRIANGLE } from "../../mesh/shapes.js";
import { totalOver } from "../../model/boundary.js";
import type { StokesModel, StokesSolution } from "../../model/stokes.js";
import type { StokesMethod } from "../../schemes/stokes/method.js";
import type { Report, Snapshot } from "../../solvers/snapshot.js";
import { perFacet, upload } from "../../space/batches.js";
import { cornerValues } from "../../space/corners.js";
import { brokenSpace } from "../../space/elements/broken.js";
import { NodalField } from "../../space/field.js";
import type { Space } from "../../space/space.js";
import { NodalVectorField } from "../../space/vector-field.js";
import { streamFunctionOf } from "./stream-function.js";

type ByFacet = ReadonlyMap<number, number>;

/** Integrals over each outer facet. */
interface FacetIntegrals {
  /** Of v . n, and of |v|. */
  readonly outflows: ByFacet;
  readonly speeds: ByFacet;
  /** Of viscosity grad v^T n, which the stress has beside the flux in the equations. Slip walls have it in theirs. */
  readonly transposed: readonly ByFacet[];
}

function facetIntegrals(
  { mesh, viscosity, constraints }: StokesModel,
  space: Space,
  velocity: Float64Array[],
): FacetIntegrals {
  const totals = withScope((scope) => {
    const tables = velocity.map((values) => scope.doubles(values));
    return perFacet(upload(scope, space), mesh.geometry.outerFacets, ({ view, side, nodes }) => {
      const { frame, values, gradientOf } = view.sample(meanOf(TRIANGLE, TRIANGLE.sides[side]));
      const nodal = tables.map((table) => nodes.map((node) => gather(table, node)));
      const normal = mapNormal(frame, view.outward(side));
      const mean = nodal.map((own) => dot(values, own));
      // Without divergence, the transposed gradient acts as the velocity's change along the facet does.
      const mu = viscosity.at(frame.position);
      const [du, dv] = nodal.map(gradientOf).map(([x, y]) => formula`${mu}*(${y}*${normal[0]} - ${x}*${normal[1]})`);
      return [dot(mean, normal), multiply(length(mean), length(normal)), negate(dv), du];
    });
  });
  const [outflows, speeds, ...transposed] = [0, 1, 2, 3].map(
    (entry) => new Map(Array.from(totals, ([facet, own]) => [facet, own[entry]])),
  );
  for (const { facets, components } of constraints)
    for (const facet of components ? [] : facets) transposed.forEach((own) => own.delete(facet));
  return { outflows, speeds, transposed };
}

/** @internal */
export class Flow implements StokesSolution {
  readonly velocity: NodalVectorField;
  readonly pressure: NodalField;
  readonly report: Report;
  readonly outflow: StokesSolution["outflow"];
  readonly force: StokesSolution["force"];
  readonly #integrals: () => FacetIntegrals;
  #streamFunction: NodalField | undefined;

  constructor(model: StokesModel, method: StokesMethod, snapshot: Snapshot) {
    const { parameters } = model.context;
    const [u, v, p] = snapshot.values;
    const broken = method.velocity.nodes === model.mesh.geometry.vertices ? undefined : brokenSpace(model.mesh, 1);
    const fieldOf = (own: Float64Array): NodalField =>
      new NodalField(broken ?? method.velocity, broken ? cornerValues(method.velocity, own) : own, parameters);
    let integrals: FacetIntegrals | undefined;
    this.#integrals = () => (integrals ??= facetIntegrals(model, method.velocity, [u, v]));
    this.velocity = new NodalVectorField([u, v].map(fieldOf));
    this.pressure = new NodalField(method.pressure, p, parameters);
    this.report = snapshot.report;
    this.outflow = (name) => totalOver(model, this.#integrals().outflows, name, "outflow");
    // Momentum that flows out is a force on the boundary.
    this.force = (name) =>
      this.#integrals().transposed.map(
        (own, axis) => totalOver(model, snapshot.outflows[axis], name, "force") - totalOver(model, own, name, "force"),
      );
  }

  get streamFunction(): NodalField {
    return (this.#streamFunction ??= streamFunctionOf(this.velocity, this.#integrals()));
  }
}
