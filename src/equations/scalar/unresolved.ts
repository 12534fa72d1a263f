// Signs that a mesh is far too coarse for a solution. Each starts with a test that most problems pass at no cost.
import type { Component, DofMap } from "../../assemble/dof-map.js";
import { formatNumber } from "../../errors/wording.js";
import { AXES, evaluateAt } from "../../expression/coefficient.js";
import { formula } from "../../expression/formula.js";
import {
  add,
  apply,
  divide,
  dot,
  type Expression,
  inOrder,
  length,
  multiply,
  variable,
} from "../../expression/graph.js";
import { facetCentre, indicesWhere } from "../../mesh/cells.js";
import { difference } from "../../mesh/mapping.js";
import { applyTensor } from "../../model/flux.js";
import { isZero, type Material } from "../../model/materials.js";
import type { Model } from "../../model/model.js";
import type { FittedSpecies } from "../../model/scheme.js";
import { warnOnce } from "../../solvers/monitor.js";
import type { Space, Vector } from "../../space/space.js";
import { between } from "../../space/view.js";
import { type Inspected, MOST_PARASITIC, parasiticShare, percent, sumOverCells, whereDefined } from "../inspection.js";

const most = (terms: Vector): Expression => terms.reduce((a, b) => apply("max", a, b));
const least = (terms: Vector): Expression => terms.reduce((a, b) => apply("min", a, b));

const componentOf = (dofs: DofMap, { unknowns, own }: FittedSpecies): Component => dofs.componentsOf(unknowns[own])[0];

function rangeOf(values: ArrayLike<number>): { low: number; high: number } {
  let low = Infinity;
  let high = -Infinity;
  for (let index = 0; index < values.length; index++) {
    low = Math.min(low, values[index]);
    high = Math.max(high, values[index]);
  }
  return { low, high };
}

function cellsChangingBy({ nodes, stride, mesh }: Space, values: Float64Array, change: number): Int32Array {
  return indicesWhere(mesh.cellCount, (cell) => {
    const first = values[nodes[cell * stride]];
    let low = first;
    let high = first;
    for (let entry = cell * stride + 1; entry < (cell + 1) * stride && nodes[entry] >= 0; entry++) {
      low = Math.min(low, values[nodes[entry]]);
      high = Math.max(high, values[nodes[entry]]);
    }
    return high - low > change;
  });
}

/** For each cell, whether its reaction makes a layer thinner than it, and whether its diffusion does. */
function layerSigns(
  { view, nodal, material }: Inspected<Material>,
  { own, method }: FittedSpecies,
  range: number,
): Expression[] {
  const { frame, values, gradientOf } = view.sample(view.centre);
  const gradient = gradientOf(nodal[own]);
  const direction = gradient.map((slope) => divide(slope, apply("max", length(gradient), Number.MIN_VALUE)));
  const reaches = view.offsets.map((offset) => dot(offset, direction));
  const spacing = formula`(${most(reaches)} - ${least(reaches)}) / ${method.space.degree}`;
  const ends = [least, most].map((extreme) => extreme(nodal[own]));
  const levels = [ends[0], dot([0.5, 0.5], ends), ends[1]];
  const stateWith = (u: Expression): Vector => nodal.map((each, species) => (species === own ? u : dot(values, each)));
  const [low, middle, high] = levels.map((u) =>
    dot(direction, applyTensor(material.diffusion.at(frame.position, stateWith(u)), direction)),
  );
  const [first, second] = ends.map(
    (u) =>
      formula`${material.source.at(frame.position, stateWith(u))} - ${material.reaction.at(frame.position, stateWith(u))}*${u}`,
  );
  const speeds = [...material.velocity, ...material.advection].map((speed) =>
    speed.at(frame.position, stateWith(levels[1])),
  );
  const net = formula`max(abs(${first}), abs(${second}))`;
  const resistance = formula`8*${most([low, high])} + ${length(speeds)}*${spacing}*8`;
  // Between two nodes, the source would bend u by more than its whole range. Where u only follows a varying equilibrium,
  // its two ends have sources of opposite signs.
  const bends = formula`${net}*${spacing}^2 > ${range}*${resistance} && abs(${first} + ${second}) > 0.3*abs(${first} - ${second})`;
  const isOfU = material.source.dependsOnU || !material.reaction.isZero;
  // Simpson's mean of the diffusion over the cell's values, against the midpoint rule.
  return [
    isOfU && isZero(material.flux) ? formula`${bends} && ${middle} > 0` : 0,
    formula`${low} + ${high} > 11*${middle}`,
  ];
}

function warnOfLayers(dofs: DofMap, species: FittedSpecies): void {
  const { model, method } = species;
  const canLayer = ({ diffusion, diffusiveFlux, reaction, source }: Material): boolean =>
    !diffusion.isZero && !diffusiveFlux && (diffusion.dependsOnU || source.dependsOnU || !reaction.isZero);
  if (!model.materials.parts.some(({ material }) => canLayer(material))) return;
  const values = componentOf(dofs, species).nodalValues(dofs.state.view);
  const { low, high } = rangeOf(values.subarray(0, method.space.valueCount));
  if (method.space.valueCount < method.space.nodeCount || !(high - low > 1e-6 * Math.max(high, -low))) return;
  const steep = cellsChangingBy(method.space, values, (high - low) / 4);
  if (steep.length === 0) return;
  const parts = model.materials.split(steep).filter(({ material }) => canLayer(material));
  const counts = sumOverCells(dofs, componentOf(dofs, species), parts, (cells) =>
    layerSigns(cells, species, high - low),
  );
  const cause = ["reaction or source", "diffusion"].find((_, index) => counts[index] > 0);
  if (!cause) return;
  const message =
    `The ${cause} makes a layer that is thinner than the cells, so ${model.name} and its fluxes may be far off, even in sign. ` +
    "Grade the mesh towards where it is steepest.";
  warnOnce(model, { code: "unresolved-layer", message });
}

/** The ratio of the tensor's eigenvalues from which elements of degree 1 can lock. */
const STRONG_ANISOTROPY = 100;

function warnOfAnisotropy(dofs: DofMap, species: FittedSpecies): void {
  const { model, own } = species;
  const { space } = species.method;
  const parts = model.materials.parts.filter(({ material }) => material.diffusion.isMatrix);
  const isPlain = space.degree === 1 && space.nodes === model.mesh.geometry.vertices;
  if (parts.length === 0 || !isPlain || model.mesh.geometry.shapes.some(({ name }) => name === "polygon")) return;
  const tensorOf = ({ material, view, nodal }: Inspected<Material>): Expression | Expression[][] => {
    const { frame, values } = view.sample(view.centre);
    return material.diffusion.at(
      frame.position,
      nodal.map((each) => dot(values, each)),
    );
  };
  const [count] = sumOverCells(dofs, componentOf(dofs, species), parts, (cells) => {
    // Some 2 by 2 minor is small beside the trace, if the least eigenvalue is beside the greatest.
    const rows = tensorOf(cells) as Expression[][];
    const trace = add(...rows.map((row, axis) => row[axis]));
    const unit = rows.map((row, i) => row.map((entry, j) => formula`(${entry} + ${rows[j][i]}) / (2*${trace})`));
    const [[a, b, c = 0], [, d, e = 0], [, , f] = [0, 0, 1]] = unit;
    const minors = rows.length === 2 ? 1 : formula`${a}*${d} - ${b}^2 + ${a}*${f} - ${c}^2 + ${d}*${f} - ${e}^2`;
    const determinant = formula`${a}*(${d}*${f} - ${e}^2) - ${b}*(${b}*${f} - ${e}*${c}) + ${c}*(${b}*${e} - ${d}*${c})`;
    return [formula`${STRONG_ANISOTROPY}*${determinant} <= ${minors}`];
  });
  if (!(count > 0)) return;
  const share = parasiticShare(
    dofs,
    model.materials.parts,
    (cells, gradients) => dot(gradients[own], applyTensor(tensorOf(cells), gradients[own])),
    componentOf(dofs, species),
  );
  const { low, high } = rangeOf(componentOf(dofs, species).nodalValues(dofs.state.view));
  if (!(share > MOST_PARASITIC && high - low > 1e-6 * Math.max(high, -low))) return;
  const message =
    `${percent(share)} of the energy alternates from cell to cell: the strong direction of the diffusion leaks into the weak ` +
    "one. Align the cells with it, or use fem({ degree: 2 }) or higher.";
  warnOnce(model, { code: "locking", message });
}

/** Whether the velocity comes from a function or from data, and not from a formula alone. */
function isComputed({ velocity }: Material): boolean {
  const point = AXES.slice(0, velocity.length).map((axis) => variable(axis));
  const kinds = ["variable", "sum", "operation", "checked", "alias"];
  const nodes = inOrder(velocity.flatMap((speed) => (speed.dependsOnU ? [] : speed.at(point))));
  return nodes.some(({ kind }) => !kinds.includes(kind));
}

/** The values that bound the solution, if nothing else feeds it and the flow has no divergence. */
function boundingValues(
  { materials, boundary, pointSources, interfaces, mesh }: Model,
  weak: Model["boundary"]["dirichlet"],
): number[] {
  const isFed =
    pointSources.length + interfaces.length > 0 ||
    materials.parts.some(
      ({ material }) =>
        !isZero([material.source, ...(material.diffusiveFlux ?? material.flux)]) ||
        !((material.reaction.constant ?? -1) >= 0),
    ) ||
    boundary.natural.some(({ law }) => law.incoming ?? (law.inflow && !law.inflow.isZero));
  if (isFed) return [];
  const outside = boundary.natural.map(({ facets, law }) => ({ facets, value: law.ambient ?? law.upstream }));
  const levels = [...boundary.dirichlet, ...weak, ...outside].flatMap(({ facets, value }) => {
    const centres = Float64Array.from(Array.from(facets).flatMap((facet) => facetCentre(mesh.geometry, facet)));
    return value ? Array.from(evaluateAt(value, centres, mesh.dimension)) : [];
  });
  return materials.parts.every(({ material }) => material.reaction.isZero) ? levels : [...levels, 0];
}

function warnOfPiling(dofs: DofMap, species: FittedSpecies): void {
  const { model, method } = species;
  const parts = model.materials.parts.filter(({ material }) => !isZero(material.velocity) && isComputed(material));
  if (parts.length === 0 || model.mesh.dimension === 1 || model.radialWeight) return;
  const values = componentOf(dofs, species).nodalValues(dofs.state.view).subarray(0, method.space.valueCount);
  const bounds = rangeOf(boundingValues(model, method.weakDirichlet ?? []));
  const { low, high } = rangeOf(values);
  const slack = 0.1 * Math.max(bounds.high, -bounds.low);
  if (!(slack > 0 && (high > bounds.high + slack || low < bounds.low - slack))) return;
  // A flow that is meant to converge has as much divergence as gradient.
  const [divergence, gradient] = sumOverCells(dofs, componentOf(dofs, species), parts, ({ view, material }) => {
    const { frame } = view.sample(view.centre);
    const corners = view.shape.name === "polygon" ? [] : view.shape.vertices;
    const speeds = corners.map((corner) => {
      const { position } = view.frameAt(between(corner, view.centre, 0.1));
      return material.velocity.map((speed) => speed.at(position));
    });
    const slopes = view.shape.name === "polygon" ? [] : view.shape.gradients(view.centre);
    const rows = material.velocity.map((_, i) =>
      material.velocity.map((_speed, j) =>
        add(
          0,
          ...slopes.map((slope, k) =>
            multiply(
              difference(speeds[k], speeds[0])[i],
              dot(
                slope,
                frame.adjugate.map((row) => row[j]),
              ),
            ),
          ),
        ),
      ),
    );
    return [apply("abs", add(...rows.map((row, axis) => row[axis]))), length(rows.flat())];
  });
  if (!(divergence < 0.3 * gradient)) return;
  const show = (from: number, to: number): string =>
    [from, to].map((end) => formatNumber(Number(end.toPrecision(3)))).join(" to ");
  const message =
    `${model.name} runs from ${show(low, high)}, but its boundary values only from ${show(bounds.low, bounds.high)}. A computed ` +
    "velocity has some divergence, which piles it up. If the flow is meant to have none, give it as advection, which keeps constants.";
  warnOnce(model, { code: "piling-up", message });
}

/** At the present state. In time, storage balances sources and the start sets the range, so only locking has a sign. */
export function warnOfResolution(dofs: DofMap, species: FittedSpecies): void {
  const { model, method } = species;
  if (model.surface) return;
  // A scheme with functions of its own holds layers exactly.
  const signs = model.clock
    ? [warnOfAnisotropy]
    : [warnOfAnisotropy, warnOfPiling, ...(method.solutionOf ? [] : [warnOfLayers])];
  for (const sign of signs) whereDefined(() => sign(dofs, species));
}
