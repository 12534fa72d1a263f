// Limited convection, after Jameson, "Analysis and design of numerical schemes for gas dynamics, 1". On each face of a
// control volume, the value from the node i upstream gains
//
//     psi(a, b) = a b (a + b) / (a^2 + b^2) where a b > 0, and otherwise 0        (van Albada's limiter)
//
// with b = u(face) - u_i, and a the same change as seen from upstream of i. It is b for a linear u, which gives order 2.
// It is a positive multiple of a, so it cannot feed an extremum at i. It is at most 1.21 b, so the value stays a mean of
// the cell's, and cannot feed one downstream. The gain is a term of its own, beside the upwind flux.
import type { Items, Term } from "../../assemble/items.js";
import type { Scalar } from "../../expression/coefficient.js";
import { formula } from "../../expression/formula.js";
import { add, dot, type Expression, gather, item, lookup, subtract } from "../../expression/graph.js";
import { remembered } from "../../expression/remembered.js";
import type { LocalForm } from "../../form/local-form.js";
import { allBelow } from "../../mesh/cells.js";
import { isZero, type Material } from "../../model/materials.js";
import type { Model } from "../../model/model.js";
import { carriedFlux, engquistOsher } from "../../model/numerical-fluxes.js";
import type { Extension, FittedSpecies } from "../../model/scheme.js";
import { type Batch, cellBatches } from "../../space/batches.js";
import type { DualCell } from "../../space/dual.js";
import { numberUnknowns } from "../../space/numbering.js";
import { nodesOnFacets, type Space, type Vector } from "../../space/space.js";
import { between, type CellView, meanOfPoints } from "../../space/view.js";
import { ruleAcross } from "../tables.js";
import { type Face, facesOf } from "./faces.js";
import { stencilsOn } from "./upstream.js";

/** Changes below this share of the usual size of u are left to the upwind flux, which keeps 0 / 0 away. */
const LEAST_CHANGE = 1e-10;

/** For each cell, what one end of one of its faces sees upstream. */
interface Upstream {
  readonly neighbours: Int32Array;
  /** Those of the neighbours, and then that of the change towards the face. */
  readonly weights: Float64Array;
}

/** `shares` are the values of a cell's functions at the face, and `corner` is the end. */
type Lookout = (cells: Int32Array, corner: number, shares: readonly number[]) => Upstream;

function lookoutOf({ mesh: { geometry }, boundary }: Model, space: Space): Lookout {
  const { dimension, stride, vertices, points } = geometry;
  const stencilOf = stencilsOn(geometry, numberUnknowns(space, boundary.periodic).unknownOf);
  const fixed = new Set(boundary.dirichlet.flatMap(({ facets }) => nodesOnFacets(space, facets).nodes));
  return (cells, corner, shares) => {
    const neighbours = new Int32Array(dimension * cells.length);
    const weights = new Float64Array((dimension + 1) * cells.length);
    const way = [0, 0, 0];
    cells.forEach((cell, index) => {
      const point = vertices[cell * stride + corner];
      way.fill(0);
      for (let k = 0; k < shares.length; k++)
        for (let axis = 0; axis < dimension; axis++)
          way[axis] +=
            shares[k] * (points[dimension * vertices[cell * stride + k] + axis] - points[dimension * point + axis]);
      const stencil = stencilOf(point, way);
      neighbours.set(stencil.neighbours, dimension * index);
      // A node whose value is given has no extremum to feed.
      if (stencil.isClipped && fixed.has(point)) weights[(dimension + 1) * index + dimension] = 1;
      else weights.set(stencil.weights, (dimension + 1) * index);
    });
    return { neighbours, weights };
  };
}

/** What the flux through a face gains, when the values on its two sides do. */
function fluxGain(
  form: LocalForm,
  own: number,
  material: Material,
  face: Face,
  states: Vector[],
  gains: Vector,
): Expression {
  const { velocity, flux, advection } = material;
  const mean = between(states[0], states[1], 0.5);
  const carriedBy = (flow: readonly Scalar[]): Expression => {
    const speed = add(
      ...face.samples.map(({ position, normal }) =>
        dot(
          normal,
          flow.map((each) => each.at(position, mean)),
        ),
      ),
    );
    return formula`max(${speed}, 0)*${gains[0]} + min(${speed}, 0)*${gains[1]}`;
  };
  if (isZero(flux) && !velocity.some(({ dependsOnU }) => dependsOnU))
    return add(carriedBy(velocity), carriedBy(advection));
  const normal = face.middle.map((_, axis) => add(...face.samples.map((sample) => sample.normal[axis])));
  const law = carriedFlux(material, face.middle, normal, mean, { own, scale: form.scale });
  const [behind, ahead] = states.map((state) => state[own]);
  const sharp = engquistOsher(law, add(behind, gains[0]), add(ahead, gains[1]));
  return add(subtract(sharp, engquistOsher(law, behind, ahead)), carriedBy(advection));
}

function faceTerm(
  items: Items,
  { unknowns, own }: FittedSpecies,
  batch: Batch,
  material: Material,
  face: Face & { readonly ends: number[]; readonly shares: number[] },
  upstream: Upstream[],
): Term {
  const { scope } = items.dofs;
  const { dimension, vertexCount } = batch.view.shape;
  const beyond = upstream.flatMap(({ neighbours }) => {
    const table = scope.ints(neighbours);
    return Array.from({ length: dimension }, (_, k) => lookup(table, item, dimension, k));
  });
  return items.onNodes(unknowns[own], batch.count, [...batch.nodes, ...beyond], (form) => {
    const all = unknowns.map((unknown) => form.nodalValues(unknown)[0].map((value) => form.lagged(value)));
    const u = all[own];
    const gains = face.ends.map((end, side) => {
      const table = scope.doubles(upstream[side].weights);
      const weights = Array.from({ length: dimension + 1 }, (_, k) => gather(table, item, dimension + 1, k));
      const b = dot(
        face.shares,
        u.map((value) => subtract(value, u[end])),
      );
      const behind = u.slice(vertexCount + side * dimension, vertexCount + (side + 1) * dimension);
      const a = dot(weights, [...behind.map((value) => subtract(u[end], value)), b]);
      const [p, q] = [a, b].map((change) => formula`${change} / ${form.scale}`);
      return formula`max(${p}*${q}, 0) * (${a} + ${b}) / (${p}^2 + ${q}^2 + ${LEAST_CHANGE ** 2})`;
    });
    const states = face.ends.map((end) => all.map((values) => values[end]));
    const tests = face.ends.map((end, side) => [end, 1 - 2 * side] as const);
    form.add(unknowns[own], tests, [fluxGain(form, own, material, face, states, gains)]);
  });
}

/** The terms that make the upwind flux through each segment of a barycentre dual a limited one. */
export function limitedGains(
  model: Model,
  space: Space,
  dualIn: (view: CellView) => Pick<DualCell, "faces">,
): Extension {
  const lookoutFor = remembered((own: Model) => lookoutOf(own, space));
  return {
    terms(items, species, { convection }) {
      const listed = items.focus.cellsOf?.(model.mesh);
      const parts = listed ? model.materials.split(listed) : model.materials.parts;
      const { resident } = items.first(species.unknowns[species.own]);
      return parts.flatMap(({ material, cells }) => {
        if (!convection || isZero([...material.velocity, ...material.flux, ...material.advection])) return [];
        return cellBatches(resident, cells).flatMap((batch) => {
          const dual = dualIn(batch.view);
          return facesOf(batch.view, dual, "segment", species.method.quadrature).map((face, index) => {
            const { from, to = from, corners } = dual.faces[index];
            const centroid = corners.length > 2 ? ruleAcross(corners, 1)[0].point : meanOfPoints(corners);
            const shares = batch.view.shape.values(centroid) as number[];
            const upstream = [from, to].map((end) =>
              lookoutFor(model)(batch.cells ?? allBelow(batch.count), end, shares),
            );
            return faceTerm(items, species, batch, material, { ...face, ends: [from, to], shares }, upstream);
          });
        });
      });
    },
  };
}
