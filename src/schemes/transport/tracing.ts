// Moves a state along the flow: each node takes the old value at the foot of its characteristic.
import { type Doubles, withScope } from "../../../bindings/blocks.js";
import { type Csr, multiply } from "../../../bindings/generated/kernels.js";
import type { Discrete } from "../../assemble/discrete.js";
import type { DofMap } from "../../assemble/dof-map.js";
import { atLeast } from "../../expression/coefficient.js";
import { store } from "../../expression/effects.js";
import { add, checked, divide, gather } from "../../expression/graph.js";
import { run } from "../../expression/program.js";
import type { Unknown } from "../../form/unknown.js";
import { boundsOf, pointOf } from "../../mesh/cells.js";
import { intervalOf, type Lattice } from "../../mesh/lattice.js";
import type { Model } from "../../model/model.js";
import { carriedFlux } from "../../model/numerical-fluxes.js";
import type { Method } from "../../model/scheme.js";
import type { Operator } from "../../solvers/time/operator.js";
import { cellBatches } from "../../space/batches.js";
import { lagrangePolynomials } from "../../space/elements/lagrange.js";
import { locateAll } from "../../space/probe.js";
import { viewOf } from "../../space/view.js";

type Tracing = NonNullable<Method["tracing"]>;
type Stencil = (readonly [point: number, weight: number])[];

/** (advection + the derivative of velocity u + flux) / storage at each point, in one of its cells. */
function speedsOf({ components, state, scale }: DofMap, own: number, { materials, mesh }: Model): Float64Array {
  const { resident } = components[own];
  const stores = atLeast(Number.MIN_VALUE, "storage", "positive for a characteristic scheme");
  return withScope((scope) => {
    const speeds = scope.doubles(mesh.dimension * mesh.pointCount);
    for (const { material, cells } of materials.parts) {
      for (const { view, nodes, count } of cellBatches({ ...resident, scope }, cells)) {
        const effects = view.corners.flatMap((corner, index) => {
          const u = components.map((component) => gather(state, component.lookup(nodes[index])));
          const form = { own, scale };
          return material.advection.map((drift, axis) => {
            const { slope } = carriedFlux(
              material,
              corner,
              corner.map((_, along) => Number(along === axis)),
              u,
              form,
            )(u[own]);
            const speed = divide(
              add(drift.at(corner, u), slope),
              checked(material.storage.at(corner, u), stores, corner),
            );
            return store(speeds, nodes[index], speed, mesh.dimension, axis);
          });
        });
        run(effects, count);
      }
    }
    return speeds.copy();
  });
}

/** Along each axis, the line of the foot's interval that is nearer to the node, and one or both of its neighbours. */
function onLattice(
  { lines, points }: Lattice,
  periods: number[],
  count: 2 | 3,
  node: number[],
  foot: number[],
): Stencil {
  let stencil = [[0, 1]] as Stencil;
  let stride = 1;
  lines.forEach((own, axis) => {
    const last = own.length - 1;
    const period = periods[axis];
    const x = period ? foot[axis] - period * Math.floor((foot[axis] - own[0]) / period) : foot[axis];
    const wanted = intervalOf(own, x) - Number(count === 3 && foot[axis] >= node[axis]);
    const first = period ? wanted : Math.max(0, Math.min(last + 1 - count, wanted));
    const places = Array.from({ length: count }, (_, k) => first + k);
    const wrapped = places.map((k) => (k < 0 ? k + last : k > last ? k - last : k));
    const weights = lagrangePolynomials(
      places.map((k, index) => own[wrapped[index]] + Math.sign(k - wrapped[index]) * period),
      [x],
      0,
    );
    stencil = stencil.flatMap(([start, weight]) =>
      wrapped.map((k, index) => [start + stride * k, weight * (weights[index].value as number)] as const),
    );
    stride *= own.length;
  });
  return stencil.map(([crossing, weight]) => [points[crossing], weight]);
}

/** A foot outside the mesh is moved to where its characteristic comes in. */
function stencilFinder(
  { space, periodic = [] }: Unknown,
  tracing: Tracing,
): (node: number[], foot: number[]) => Stencil {
  const { mesh } = space;
  const bounds = boundsOf(mesh.geometry);
  const periods = bounds.map(([low, high], axis) => (periodic.some((sides) => sides.axis === axis) ? high - low : 0));
  const lattice = tracing.lattice;
  const wrap = (point: number[]): number[] =>
    point.map((x, axis) => (periods[axis] ? x - periods[axis] * Math.floor((x - bounds[axis][0]) / periods[axis]) : x));
  const isInside = (point: number[]): boolean =>
    point.every((x, axis) => periods[axis] > 0 || (x >= bounds[axis][0] && x <= bounds[axis][1])) &&
    (lattice !== undefined || locateAll(space, wrap(point)).length > 0);
  return (node, far) => {
    const at = (share: number): number[] => node.map((x, axis) => x + share * (far[axis] - x));
    let inside = Number(isInside(far));
    let outside = 1;
    while (outside - inside > 1e-13) {
      const middle = (inside + outside) / 2;
      if (isInside(at(middle))) inside = middle;
      else outside = middle;
    }
    const foot = at(inside);
    if (lattice) return onLattice(lattice, periods, tracing.interpolation === "quadratic" ? 3 : 2, node, foot);
    const [{ cell, reference }] = locateAll(space, wrap(foot));
    return viewOf(space, cell)
      .sample(reference)
      .values.map((weight, k) => [space.nodes[cell * space.stride + k], weight as number]);
  };
}

/** `stated` has the models with their flows. The interpolation is kept while they and the step stay the same. */
export function tracer(
  discrete: Discrete,
  stated: readonly Model[],
  tracing: Tracing,
): Pick<Operator, "carry" | "courantStep"> {
  const { dofs, clock } = discrete;
  const { geometry, dimension, pointCount } = stated[0].mesh;
  const scope = discrete.scope.child();
  const find = stencilFinder(dofs.unknowns[0], tracing);
  let kept: { size: number; speeds: Float64Array[]; matrix: Csr } | undefined;
  let known: Float64Array[] = [];
  let isSteady = false;
  const speedsAt = (time: number, state: Doubles): Float64Array[] => {
    if (isSteady) return known;
    const reads = clock.reads;
    discrete.show(time, state);
    known = stated.map((model, own) => speedsOf(dofs, own, model));
    isSteady =
      clock.reads === reads &&
      stated.every(({ materials }) =>
        materials.parts.every(
          ({ material: { velocity, flux, advection, storage } }) =>
            ![...velocity, ...flux, ...advection, storage].some(({ dependsOnU }) => dependsOnU),
        ),
      );
    return known;
  };
  const interpolation = (speeds: Float64Array[], size: number): Csr => {
    const rows: Stencil[] = new Array(dofs.size);
    for (const [own, component] of dofs.components.entries()) {
      for (let point = 0; point < pointCount; point++) {
        const node = pointOf(geometry, point);
        const foot = node.map((x, axis) => x - size * speeds[own][dimension * point + axis]);
        rows[component.dofOf(point)] ??= find(node, foot).map(([other, weight]) => [component.dofOf(other), weight]);
      }
    }
    scope.release();
    const starts = [0];
    for (const { length } of rows) starts.push(starts[starts.length - 1] + length);
    const [columns, values] = [0, 1].map((entry) => rows.flatMap((row) => row.map((pair) => pair[entry])));
    return {
      size: rows.length,
      rowStart: scope.ints(starts),
      columns: scope.ints(columns),
      values: scope.doubles(values),
    };
  };
  const shortest = stated[0].mesh.quality.shortestEdge;
  return {
    carry(time, size, state, target) {
      const speeds = speedsAt(time, state);
      if (kept?.size !== size || kept.speeds !== speeds) kept = { size, speeds, matrix: interpolation(speeds, size) };
      multiply(kept.matrix, state, target, state);
    },
    courantStep: (time, state) =>
      shortest /
      Math.max(
        ...speedsAt(time, state).map((speeds) => speeds.reduce((most, speed) => Math.max(most, Math.abs(speed)), 0)),
      ),
  };
}
