import { tested } from "../../assemble/blocks.js";
import { checkFields } from "../../errors/validate.js";
import { dot, multiply, subtract } from "../../expression/graph.js";
import { type ElasticityModel, moduliAt, stressOf } from "../../model/elasticity.js";
import { type Scheme, schemeFor, type Table } from "../../model/scheme.js";
import { medianDual } from "../../space/dual.js";
import { lagrangeSpace } from "../../space/elements/lagrange.js";
import type { Vector } from "../../space/space.js";
import type { CellView } from "../../space/view.js";
import { quadrature, refusal } from "../checks.js";
import type { QuadratureOption } from "../options.js";
import { controlVolumeTable } from "../tables.js";
import { type ElasticMethod, equilibriumOn } from "./displacement.js";

/**
 * For `solveElasticity`: a linear displacement and a linear stress on triangles, with the forces and Hooke's law both
 * balanced around each vertex (Li, Chen and Wu, "Generalized Difference Methods for Differential Equations", section 8.1).
 * Both have about order 2 in L2. The stress is continuous, so the material must not jump.
 */
export function mixedFve(options: QuadratureOption = {}): Scheme {
  const given = checkFields({ quadrature }, options, "mixedFve");
  const tableOf = (view: CellView): Table =>
    controlVolumeTable(view, medianDual(view.shape.vertices), given.quadrature ?? 2);
  return schemeFor(
    "solveElasticity",
    "mixedFve",
    options,
    ({ mesh, materials, plane }: ElasticityModel): ElasticMethod => {
      const [{ material: first }] = materials.parts;
      if (materials.parts.some(({ material }) => material.young !== first.young || material.poisson !== first.poisson))
        throw refusal("mixedFve", "regions with their own moduli, where the stress jumps", "fve({ degree: 2 })");
      const space = lagrangeSpace(mesh, 1);
      return {
        space,
        stress: { space, width: 3 },
        tableOf,
        addTerms(system) {
          for (const { material, cells } of materials.parts)
            system.onCells(cells, ({ view }, [displacement, stress]) => {
              const table = tableOf(view);
              const stressAt = (point: Vector): Vector => stress.map((own) => dot(view.sample(point).values, own));
              const hooke = tested(3, 3, table.mass, ({ point }) => {
                const { frame, gradientOf } = view.sample(point);
                const wanted = stressOf(moduliAt(material, plane, frame.position), displacement.map(gradientOf));
                return stressAt(point).map((own, component) =>
                  multiply(frame.determinant, subtract(wanted[component], own)),
                );
              });
              return [equilibriumOn(view, table, material, stressAt), hooke];
            });
        },
      };
    },
  );
}
