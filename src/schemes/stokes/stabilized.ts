// Quarteroni and Ruiz Baier, "Analysis of a finite volume element method for the Stokes problem".
import * as v from "valibot";
import type { BlockSystem } from "../../assemble/blocks.js";
import { checkFields } from "../../errors/validate.js";
import { add, apply, dot, type Expression, gather, item, lookup, multiply, subtract } from "../../expression/graph.js";
import { indicesWhere } from "../../mesh/cells.js";
import { difference, mapCell, mapGradient, normalOf } from "../../mesh/mapping.js";
import { TRIANGLE } from "../../mesh/shapes.js";
import { type Scheme, schemeFor } from "../../model/scheme.js";
import type { StokesModel } from "../../model/stokes.js";
import { medianDual } from "../../space/dual.js";
import { lagrangeSpace } from "../../space/elements/lagrange.js";
import { quadrature } from "../checks.js";
import type { QuadratureOption } from "../options.js";
import { controlVolumeTable, galerkinTable } from "../tables.js";
import { momentumOn, type StokesScheme } from "./method.js";

/** What `stabilizedFve` and `stabilizedFem` take. */
export interface StabilizedOptions extends QuadratureOption {
  /** Whether the jumps of the velocity's normal derivative are damped too; by default they are. */
  readonly edgeTerm?: boolean;
}

function addEdgeTerm(system: BlockSystem, { mesh: { geometry }, viscosity }: StokesModel): void {
  const [{ vertices }, { opposite }] = [geometry, geometry.topology];
  const facets = indicesWhere(opposite.length, (facet) => opposite[facet] > facet);
  const after = (facet: number, steps: number): number => vertices[facet - (facet % 3) + ((facet + steps) % 3)];
  // The two ends of each inner facet, and the vertices to its left and to its right.
  const nodes = new Int32Array(4 * facets.length).map((_, entry) =>
    entry % 4 < 3 ? after(facets[entry >> 2], entry % 4) : after(opposite[facets[entry >> 2]], 2),
  );
  const table = system.scope.ints(nodes);
  const [from, to, left, right] = [0, 1, 2, 3].map((corner) =>
    [0, 1].map((axis) => gather(system.resident.points, lookup(table, item, 4, corner), 2, axis)),
  );
  const [near, far] = [left, right].map((apex) =>
    TRIANGLE.gradients([0, 0]).map((slope) =>
      dot(mapGradient(mapCell(TRIANGLE, [from, to, apex])([0, 0]), slope), normalOf([from, to])),
    ),
  );
  const jumps = [subtract(near[0], far[0]), subtract(near[1], far[1]), near[2], subtract(0, far[2])];
  system.add(facets.length, [nodes], ([velocity]) => [
    velocity.map((own) => jumps.map((jump) => multiply(multiply(-viscosity / 12, jump), dot(jumps, own)))),
  ]);
}

/** A wall that bends turns the flow along it, which the Laplacian alone would take for shear. It is 0 on a straight one. */
function addCurvature(system: BlockSystem, { holds, viscosity }: StokesModel): void {
  for (const { facets, components } of holds) {
    if (components) continue;
    system.onFacets(facets, ({ side }, [u, w]) => {
      const next = (side + 1) % 3;
      const onEnds = (own: readonly Expression[], factor: number): Expression[] =>
        [0, 1, 2].map((node) =>
          node === side ? multiply(factor, own[next]) : node === next ? multiply(-factor, own[side]) : 0,
        );
      return [onEnds(w, viscosity / 2), onEnds(u, -viscosity / 2)];
    });
  }
}

function stabilized(name: string, options: StabilizedOptions, isGalerkin: boolean): Scheme {
  const { edgeTerm = true, ...given } = checkFields(
    { edgeTerm: v.optional(v.boolean("must be true or false")), quadrature },
    options,
    name,
  );
  const exactness = given.quadrature ?? 2;
  const scheme: StokesScheme = (model) => {
    const space = lagrangeSpace(model.mesh, 1);
    return {
      velocity: space,
      pressure: space,
      addTerms(system) {
        system.onCells(undefined, ({ view }, [velocity, [pressure]]) => {
          const { load } = isGalerkin
            ? galerkinTable(view, exactness)
            : controlVolumeTable(view, medianDual(TRIANGLE.vertices), exactness);
          const { momentum, expansion } = momentumOn(view, model, load, velocity, dot([1 / 3, 1 / 3, 1 / 3], pressure));
          const { frame, gradientOf } = view.sample(view.centre);
          const squares = view.corners
            .map((corner, k) => difference(corner, view.corners[(k + 1) % 3]))
            .map((edge) => dot(edge, edge));
          const damping = multiply(
            multiply(1 / (16 * model.viscosity), frame.determinant),
            squares.reduce((a, b) => apply("max", a, b)),
          );
          const meanForce = model.force.map((own) =>
            dot(
              load.map(({ weights }) => multiply(2, add(...weights.map(([, weight]) => weight)))),
              load.map(({ point }) => own.at(view.frameAt(point).position)),
            ),
          );
          const drift = difference(gradientOf(pressure), meanForce).map((component) => multiply(damping, component));
          return [
            momentum,
            [[0, 1, 2].map((node) => dot([1 / 3, 1], [expansion, dot(drift, gradientOf(view.unit(node)))]))],
          ];
        });
        if (edgeTerm) addEdgeTerm(system, model);
        addCurvature(system, model);
      },
    };
  };
  return schemeFor("solveStokes", name, options, scheme);
}

/**
 * For `solveStokes`: a linear velocity and a linear pressure, whose momentum balances around each vertex. The velocity has
 * order 2 in L2, and the pressure at least 1.
 */
export function stabilizedFve(options: StabilizedOptions = {}): Scheme {
  return stabilized("stabilizedFve", options, false);
}

/** The Galerkin twin of `stabilizedFve`, which differs in its load alone. */
export function stabilizedFem(options: StabilizedOptions = {}): Scheme {
  return stabilized("stabilizedFem", options, true);
}
