// Exponential fitting: along each edge the flux is that of the exact solution in one dimension (Scharfetter and Gummel),
// weighted as the edge is in the stiffness matrix (Xu and Zikatanov, "A monotone finite element scheme for
// convection-diffusion equations").
import { atLeast } from "../../expression/coefficient.js";
import {
  add,
  apply,
  checked,
  divide,
  dot,
  type Expression,
  multiply,
  negate,
  select,
  subtract,
} from "../../expression/graph.js";
import { type Table, weightsOf } from "../../form/table.js";
import { axisVector, column, cross, difference, mapCell, mapGradient, mapNormal } from "../../mesh/mapping.js";
import { edgesOf, shapeWith } from "../../mesh/shapes.js";
import { applyTensor } from "../../model/flux.js";
import { isZero, type Material, materialOf } from "../../model/materials.js";
import type { ScalarForm } from "../../model/scheme.js";
import type { Vector } from "../../space/space.js";
import { between, type CellView } from "../../space/view.js";

/** drift / (exp(drift / diffusion) - 1), which stays finite as either goes to 0. */
function bernoulli(drift: Expression, diffusion: Expression): Expression {
  const peclet = divide(drift, apply("max", diffusion, multiply(1 / 600, apply("abs", drift))));
  const square = multiply(peclet, peclet);
  const series = dot(
    [1, -1 / 2, 1 / 12, -1 / 720, 1 / 30240],
    [1, peclet, square, multiply(square, square), multiply(square, multiply(square, square))],
  );
  const exact = select(
    apply("less", square, 0.0025),
    multiply(diffusion, series),
    divide(drift, subtract(apply("exp", peclet), 1)),
  );
  return select(apply("equal", drift, 0), subtract(diffusion, multiply(0.5, drift)), exact);
}

const REGULAR = atLeast(Number.MIN_VALUE, "the determinant of diffusion", "positive for exponential fitting");

type Tensor = ReturnType<Material["diffusion"]["at"]>;

/** The part (A + sign A^T) / 2. */
function partOf(rows: Expression[][], sign: number): Expression[][] {
  return rows.map((row, i) => row.map((entry, j) => dot([0.5, 0.5 * sign], [entry, rows[j][i]])));
}

function inverseOf(rows: Expression[][], position: Vector): Expression[][] {
  const adjugate =
    rows.length === 3
      ? rows.map((_, axis) => cross(rows[(axis + 1) % 3], rows[(axis + 2) % 3]))
      : [
          [rows[1][1], negate(rows[0][1])],
          [negate(rows[1][0]), rows[0][0]],
        ];
  const determinant = checked(dot(rows[0], adjugate[0]), REGULAR, position);
  return adjugate.map((row) => row.map((entry) => divide(entry, determinant)));
}

/** The symmetric part of the diffusion, as a scalar times a shape, and the inverse of that shape. */
function split(tensor: Tensor, position: Vector): { size: Expression; shape: Tensor; inverse: Tensor } {
  if (!Array.isArray(tensor)) return { size: tensor, shape: 1, inverse: 1 };
  const shape = partOf(tensor, 1);
  return { size: 1, shape, inverse: inverseOf(shape, position) };
}

/** A simplex in a cell, with the gradients of its linear functions, and the measure that it stands for. */
interface Corner {
  readonly nodes: readonly number[];
  readonly gradients: readonly Vector[];
  readonly measure: Expression;
}

/** A simplex itself. Any other cell is the mean of the simplices that each vertex spans with its neighbours. */
function cornersOf({ shape, corners }: CellView): Corner[] {
  const { dimension, vertexCount } = shape;
  const simplex = shapeWith(dimension, dimension + 1);
  const neighbours = (vertex: number): number[] =>
    edgesOf(shape).flatMap((edge) => (edge.includes(vertex) ? edge.filter((end) => end !== vertex) : []));
  const lists = shape === simplex ? [[...corners.keys()]] : corners.map((_, vertex) => [vertex, ...neighbours(vertex)]);
  const volume = shape.rule(1).reduce((sum, { weight }) => sum + weight, 0);
  return lists.map((nodes) => {
    const ends = nodes.map((node) => corners[node]);
    const frame = mapCell(simplex, ends)(simplex.vertices[0]);
    return {
      nodes,
      gradients: simplex.gradients([]).map((slope) => mapGradient(frame, slope)),
      measure: multiply(shape === simplex ? volume : volume / vertexCount, apply("abs", frame.determinant)),
    };
  });
}

/** For each node, what a table's flux points make of a flux: what leaves its control volume inside the cell. */
function leavingBy(table: Table, view: CellView, fluxAt: (position: Vector) => Vector): Expression[] {
  const sums: Expression[] = view.unit(-1);
  for (const { point, direction, weights } of table.flux) {
    const frame = view.elementMapAt(point);
    const through = dot(mapNormal(frame, direction), fluxAt(frame.position));
    for (const [node, weight] of weights) sums[node] = subtract(sums[node], multiply(weight, through));
  }
  return sums;
}

/** Upwinded fluxes between the nodes, by which a constant leaves each at the given rate. Those add up to 0. */
function addMakeweights(form: ScalarForm, view: CellView, rates: Vector): void {
  rates.forEach((rate, from) =>
    rates.slice(0, from).forEach((other, to) => {
      const speed = dot([1 / rates.length, -1 / rates.length], [rate, other]);
      const tests = weightsOf(difference(view.unit(from), view.unit(to)));
      form.add(tests, view.unit(from), apply("max", speed, 0));
      form.add(tests, view.unit(to), apply("min", speed, 0));
    }),
  );
}

/** The corners of a distorted solid miss a part of the flux of a linear function. It is added at the centre. */
function addMissedDiffusion(form: ScalarForm, view: CellView, table: Table, corners: Corner[], tensor: Tensor): void {
  const centre = view.sample(view.centre);
  const slopes = view.corners.map((_, node) => applyTensor(tensor, centre.gradientOf(view.unit(node))));
  centre.frame.position.forEach((_, axis) => {
    const missed = leavingBy(table, view, () => axisVector(3, axis)).map(negate);
    for (const { nodes, gradients, measure } of corners)
      nodes.forEach((node, k) => (missed[node] = subtract(missed[node], multiply(measure, gradients[k][axis]))));
    form.add(weightsOf(missed), column(slopes, axis), 1);
  });
}

/**
 * Adds diffusion, velocity and advection. The edges alone would not keep a constant in a flow that varies, so what they miss
 * of the flow through the control volumes is made up for. A drift down a gradient is left as it is, since the edges give
 * Boltzmann's distribution exactly.
 */
export function addFitted(form: ScalarForm, material: Material, view: CellView, table: Table): Material {
  const { dimension, vertexCount } = view.shape;
  const centre = view.sample(view.centre);
  const atCentre = form.unknowns(centre.values);
  const tensor = material.diffusion.at(centre.frame.position, atCentre);
  const { size, shape, inverse } = split(tensor, centre.frame.position);
  const stated = material.stated ?? material;
  const isDrift = stated.velocity.some(({ usesGradient }) => usesGradient);
  const corners = cornersOf(view);
  const byEdges: Expression[] = view.unit(-1);
  for (const { nodes, gradients, measure } of corners) {
    nodes.forEach((from, i) =>
      nodes.slice(0, i).forEach((to, j) => {
        const conductance = negate(multiply(measure, dot(gradients[i], applyTensor(shape, gradients[j]))));
        const behind = view.unit(from);
        const ahead = view.unit(to);
        const middle = view.frameAt(between(view.shape.vertices[from], view.shape.vertices[to], 0.5)).position;
        const u = form.unknowns(between(behind, ahead, 0.5));
        const edge = difference(view.corners[to], view.corners[from]);
        const [carried, advected] = [material.velocity, material.advection].map((flow) => {
          const speeds = flow.map((speed) => speed.at(middle, u));
          return dot(edge, applyTensor(inverse, speeds));
        });
        const drift = add(carried, advected);
        // Einstein's relation holds only if the mobility and the diffusion are taken at one point.
        const diffusion = isDrift && shape === 1 ? (material.diffusion.at(middle, u) as Expression) : size;
        const tests = weightsOf(difference(behind, ahead));
        form.add(tests, behind, multiply(conductance, bernoulli(negate(drift), diffusion)));
        form.add(tests, ahead, negate(multiply(conductance, bernoulli(drift, diffusion))));
        // Advection is the same flux, less what it would carry of a constant.
        form.add([[from, -1]], behind, multiply(conductance, advected));
        form.add([[to, 1]], ahead, multiply(conductance, advected));
        byEdges[from] = add(byEdges[from], multiply(conductance, carried));
        byEdges[to] = subtract(byEdges[to], multiply(conductance, carried));
      }),
    );
  }
  if (dimension > 1 && !isDrift && !isZero(material.velocity)) {
    const flow = leavingBy(table, view, (position) => material.velocity.map((speed) => speed.at(position, atCentre)));
    addMakeweights(form, view, difference(flow, byEdges));
  }
  if (dimension === 3 && vertexCount > 4) addMissedDiffusion(form, view, table, corners, shape === 1 ? size : shape);
  const rest = materialOf(dimension, { reaction: material.reaction, source: material.source });
  // The edges cannot carry the skew part of a tensor, which is left to the table.
  const skewAt: Material["diffusion"]["at"] = (point, u) =>
    partOf(material.diffusion.at(point, u) as Expression[][], -1);
  return Array.isArray(tensor) ? { ...rest, diffusion: { ...material.diffusion, at: skewAt } } : rest;
}
