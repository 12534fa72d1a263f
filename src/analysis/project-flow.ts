import { project } from "../assemble/projection.js";
import { Flow } from "../equations/stokes/solution.js";
import { invalid } from "../errors/validate.js";
import { dot, gather, item } from "../expression/graph.js";
import { checkMesh, type Mesh } from "../mesh/mesh.js";
import { TRIANGLE } from "../mesh/shapes.js";
import { inTriangles } from "../mesh/subdivide.js";
import type { StokesSolution } from "../model/stokes.js";
import { requireShapes } from "../schemes/checks.js";
import { buildSpace } from "../space/build.js";
import { perCell } from "../space/corners.js";
import { lagrangeElement } from "../space/elements/lagrange.js";
import { NodalField } from "../space/field.js";
import { samplesOn } from "../space/integrals.js";
import { locate } from "../space/probe.js";
import { facetNodes, nodePoint, type Space } from "../space/space.js";
import { NodalVectorField } from "../space/vector-field.js";

/**
 * Projects a flow on a coarser mesh: the velocity on quadratics, with its values on the boundary, and the pressure on
 * linear functions (Quarteroni and Ruiz Baier, "Analysis of a finite volume element method for the Stokes problem"). With
 * cells of the size h^(2/3), the velocity's gradient gains a third of an order. The pressure gains nothing.
 */
export function projectFlow(flow: StokesSolution, coarse: Mesh): Pick<StokesSolution, "velocity" | "pressure"> {
  if (!(flow instanceof Flow)) throw invalid("projectFlow: the flow", "must be a result of solveStokes", flow);
  requireShapes("projectFlow", checkMesh(coarse, "projectFlow: the mesh"), ["triangle", "quadrilateral"]);
  const mesh = coarse.geometry.stride === 3 ? coarse : inTriangles(coarse).mesh;
  const [quadratic, linear] = [2, 1].map((degree) =>
    buildSpace(mesh, degree, (shape) => lagrangeElement(shape, degree)),
  );
  // The fine mesh's rule serves for all integrals, so the meshes need not be nested.
  const { pressure, velocity } = flow;
  const { length } = TRIANGLE.rule(4);
  const rows = perCell(pressure.space, pressure.values, 3 * length, (view) => {
    const { samples, weights } = samplesOn(view, 4);
    return samples.flatMap(({ frame }, point) => [...frame.position, weights[point]]);
  });
  const cells = new Int32Array(rows.length / 3).map((_, point) => {
    const { cell, reference } = locate(linear, rows.subarray(3 * point, 3 * point + 2), undefined, "projectFlow");
    rows.set(reference, 3 * point);
    return cell;
  });
  const projected = (fields: readonly NodalField[], space: Space, nodes: number[]): NodalField[] =>
    project(
      space,
      cells,
      fields.length,
      ({ scope }) => {
        const table = scope.doubles(rows);
        const values = fields.map((field) =>
          scope.doubles(
            perCell(field.space, field.values, length, (view, nodal) =>
              samplesOn(view, 4).samples.map((sample) => dot(sample.values, nodal)),
            ),
          ),
        );
        const [s, t, weight] = [0, 1, 2].map((entry) => gather(table, item, 3, entry));
        return ({ view }) => ({
          samples: [view.sample([s, t])],
          weights: [weight],
          values: [values.map((own) => gather(own, item))],
        });
      },
      fields.map((field) => new Map(nodes.map((node) => [node, field.at(nodePoint(space, node))]))),
    ).map((values) => new NodalField(space, values, pressure.parameters));
  const onBoundary = Array.from(mesh.geometry.outerFacets).flatMap((facet) => facetNodes(quadratic, facet));
  return {
    velocity: new NodalVectorField(projected(velocity.components, quadratic, onBoundary)),
    pressure: projected([pressure], linear, [])[0],
  };
}
