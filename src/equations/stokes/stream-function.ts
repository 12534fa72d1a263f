import type { Items, Term } from "../../assemble/items.js";
import { CovolumeError } from "../../errors/error.js";
import { formatPoint } from "../../errors/wording.js";
import { gather, negate } from "../../expression/graph.js";
import { addLaw, type Law } from "../../form/law.js";
import type { Unknown } from "../../form/unknown.js";
import { facetCentre, facetEnd } from "../../mesh/cells.js";
import type { Geometry } from "../../mesh/geometry.js";
import { difference } from "../../mesh/mapping.js";
import { connectedParts } from "../../mesh/parts.js";
import { galerkinTable } from "../../schemes/tables.js";
import { solveSteady } from "../../solvers/steady.js";
import { lagrangeSpace } from "../../space/elements/lagrange.js";
import { NodalField } from "../../space/field.js";
import type { NodalVectorField } from "../../space/vector-field.js";

/** The outer facets, in closed runs. */
function loopsOf(geometry: Geometry): number[][] {
  const startingAt = new Map(Array.from(geometry.outerFacets, (facet) => [geometry.vertices[facet], facet]));
  const loops: number[][] = [];
  for (const first of startingAt.values()) {
    const loop = [];
    for (
      let facet: number | undefined = first;
      facet !== undefined;
      facet = startingAt.get(facetEnd(geometry, facet))
    ) {
      startingAt.delete(geometry.vertices[facet]);
      loop.push(facet);
    }
    loops.push(loop);
  }
  return loops;
}

/** The linear psi whose curl is nearest to a linear velocity, among those with some values: div((-v, u) - grad psi) = 0. */
function nearest({ components, mesh }: NodalVectorField, values: Map<number, number>): Float64Array {
  const { nodes } = components[0].space;
  const cellMeans = components.map(({ values: own }) =>
    new Float64Array(mesh.cellCount).map(
      (_, cell) => (own[nodes[3 * cell]] + own[nodes[3 * cell + 1]] + own[nodes[3 * cell + 2]]) / 3,
    ),
  );
  const fixed = Array.from(values, ([node, value]) => ({ node, component: 0, value }));
  const psi: Unknown = { name: "the stream function", space: lagrangeSpace(mesh, 1), components: 1, fixed };
  const terms = (items: Items): Term[] =>
    items.onCells(psi, undefined, (item) => {
      const [u, v] = cellMeans.map((means) => gather(items.dofs.scope.doubles(means), item.cell));
      const law: Law = { flux: (at) => [difference([negate(v), u], at.gradient(psi)[0])] };
      addLaw(item, psi, law, galerkinTable(item.view, 1));
    });
  const formulation = { unknowns: [psi], parts: { stiffness: (items: Items) => [terms(items)] } };
  return solveSteady({ formulation, monitor: { warnings: [], progress() {} }, hasFunctions: false }).values[0];
}

/** Along the boundary it grows by what flows out, so that walls are streamlines. The maps have integrals by facet. */
export function streamFunctionOf(
  velocity: NodalVectorField,
  { outflows, speeds }: Record<"outflows" | "speeds", ReadonlyMap<number, number>>,
): NodalField {
  const { mesh } = velocity;
  const { geometry } = mesh;
  const loops = loopsOf(geometry);
  const { partOf } = connectedParts(geometry);
  const pins = new Map(loops.toReversed().map(([facet]) => [partOf[Math.floor(facet / 3)], geometry.vertices[facet]]));
  // The level of each further loop follows from a first solution that leaves the boundary free.
  const free =
    loops.length > pins.size
      ? nearest(velocity, new Map(Array.from(pins.values(), (vertex) => [vertex, 0])))
      : undefined;
  const flowOf = (facet: number): number => outflows.get(facet) ?? 0;
  const dirichlet = new Map<number, number>();
  const whole = geometry.outerFacets.reduce((sum, facet) => sum + (speeds.get(facet) ?? 0), 0);
  for (const loop of loops) {
    const [net, gross] = [flowOf, (facet: number) => Math.abs(flowOf(facet))].map((term) =>
      loop.reduce((sum, facet) => sum + term(facet), 0),
    );
    if (free && Math.abs(net) > Math.max(0.1 * gross, 1e-6 * whole))
      throw new CovolumeError(
        "unsupported",
        `The flow has no stream function, since the boundary around ${formatPoint(facetCentre(geometry, loop[0]))} is a source or a sink. Draw arrows.`,
      );
    let sum = 0;
    const levels = loop.map(
      (facet) => [sum, (sum += flowOf(facet) - (net * Math.abs(flowOf(facet))) / (gross || 1))][0],
    );
    const offset = free
      ? loop.reduce((total, facet, index) => total + free[geometry.vertices[facet]] - levels[index], 0) / loop.length
      : 0;
    loop.forEach((facet, index) => dirichlet.set(geometry.vertices[facet], levels[index] + offset));
  }
  const [[, level]] = dirichlet;
  return new NodalField(
    lagrangeSpace(mesh, 1),
    nearest(velocity, dirichlet).map((value) => value - level),
    velocity.components[0].parameters,
  );
}
