// The displacement method: each component is tested by the table of a scalar scheme (Li, Chen and Wu, "Generalized
// Difference Methods for Differential Equations", section 8.1, with the true traction for the flux).
import { type BlockField, type BlockSystem, summed, tested } from "../../assemble/blocks.js";
import { CovolumeError } from "../../errors/error.js";
import { type Expression, multiply, negate } from "../../expression/graph.js";
import { mapNormal } from "../../mesh/mapping.js";
import { type ElasticityModel, moduliAt, type Solid, stressOf, tractionOf } from "../../model/elasticity.js";
import { readModel } from "../../model/model.js";
import type { Scheme, Table } from "../../model/scheme.js";
import type { Space, Vector } from "../../space/space.js";
import type { CellView } from "../../space/view.js";
import { hasShape } from "../checks.js";

export interface ElasticMethod {
  readonly space: Space;
  /** The stress, if it has unknowns of its own. */
  readonly stress?: BlockField;
  tableOf(view: CellView): Table;
  addTerms(system: BlockSystem): void;
}

/** What the balance of forces leaves over, for a stress that is known at each point of the chart. */
export function equilibriumOn(
  view: CellView,
  table: Table,
  { force }: Solid,
  stressAt: (point: Vector, place: Vector) => Vector,
): Expression[][] {
  const { size } = view.element;
  return summed(
    tested(size, 2, table.flux, ({ point, direction, position }) => {
      const frame = view.chartAt(point);
      return tractionOf(stressAt(point, position ?? frame.position), mapNormal(frame, direction)).map(negate);
    }),
    tested(size, 2, table.load, ({ point, position, measure }) => {
      const frame = view.chartAt(point);
      return force.map((own) => multiply(measure ?? frame.determinant, own.at(position ?? frame.position)));
    }),
  );
}

export function displacementMethod({ mesh, materials, plane }: ElasticityModel, scheme: Scheme): ElasticMethod {
  const { flux = "integrated", mass } = scheme.options;
  if (mass !== undefined || (flux !== "integrated" && hasShape(mesh, "quadrilateral")))
    throw new CovolumeError(
      "unsupported",
      "solveElasticity does not support the option mass, nor flux on quadrilaterals. Leave it out.",
    );
  const scalar = readModel({ mesh, diffusion: 1 });
  const { space, tableOf: scalarTable, quadrature } = scheme.fitTo(scalar);
  const tableOf = (view: CellView): Table => scalarTable(view, quadrature, scalar.materials.of(0));
  return {
    space,
    tableOf,
    addTerms(system) {
      for (const { material, cells } of materials.parts)
        system.onCells(cells, ({ view }, [displacement]) => [
          equilibriumOn(view, tableOf(view), material, (point, place) =>
            stressOf(moduliAt(material, plane, place), displacement.map(view.sample(point).gradientOf)),
          ),
        ]);
    },
  };
}
