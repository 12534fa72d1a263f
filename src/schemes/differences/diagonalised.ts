// Fast diagonalisation for the Gauss-Lobatto scheme: as its solver where the coefficients are constant, and as a
// preconditioner where they are not.
import { withScope } from "../../../bindings/blocks.js";
import { evaluateAt } from "../../expression/coefficient.js";
import type { Circumstances } from "../../linalg/automatic.js";
import { DEFAULT_TOLERANCE } from "../../linalg/iterate.js";
import { kroneckerSolver } from "../../linalg/kronecker.js";
import { diagonalOf } from "../../linalg/storage.js";
import type { CellGrid } from "../../mesh/grid.js";
import { isZero } from "../../model/materials.js";
import type { Model } from "../../model/model.js";
import type { Method } from "../../model/scheme.js";
import type { Snapshot } from "../../solvers/snapshot.js";
import type { Numbering } from "../../space/numbering.js";
import { nodesOnFacets, type Space } from "../../space/space.js";
import { axesOf, type Axis, forEachLine, nodeGrid } from "./axes.js";

/** The Laplacian, scaled to the matrix's diagonal (Concus and Golub, "Use of fast direct methods for the efficient numerical solution of nonseparable elliptic equations"). */
export function diagonalisingPreconditioner(
  model: Model,
  space: Space,
  grid: CellGrid,
  { unknownOf }: Numbering,
): Circumstances["preconditioner"] {
  const { axes } = axesOf(model, grid, space.degree) ?? {};
  if (!axes) return undefined;
  return {
    name: "diagonalisation",
    create(scope, matrix) {
      const isDefinite = axes.some(({ whole, free }) => free.mass.length < whole.mass.length);
      const shift = isDefinite
        ? 0
        : 1 / Math.max(...grid.lattice.lines.map((lines) => lines[lines.length - 1] - lines[0])) ** 2;
      const solver = kroneckerSolver(
        scope,
        axes.map(({ free }) => free),
        shift,
      );
      const nodeAt = nodeGrid(space, grid);
      const diagonal = diagonalOf(scope, matrix).copy();
      const rowStart = matrix.rowStart.copy();
      // A place of -1 marks an unknown that stands alone.
      const places = new Int32Array(matrix.size).fill(-1);
      const before = new Float64Array(matrix.size);
      const after = diagonal.map((entry) => 1 / entry);
      const fixed = new Set(model.boundary.dirichlet.flatMap(({ facets }) => nodesOnFacets(space, facets).nodes));
      forEachLine(axes, solver.strides, (start, place, j, k) => {
        for (let i = axes[0].first; i < axes[0].end; i++, start++, place++) {
          const unknown = unknownOf[nodeAt[start]];
          if (fixed.has(nodeAt[start]) || rowStart[unknown + 1] - rowStart[unknown] < 2) continue;
          let mass = 1;
          let rate = 0;
          axes.forEach(({ whole }, axis) => {
            const own = axis === 0 ? i : axis === 1 ? j : k;
            [mass, rate] = [mass * whole.mass[own], rate + whole.stiffness[own][own] / whole.mass[own]];
          });
          places[unknown] = place;
          after[unknown] = Math.sqrt((mass * rate) / Math.abs(diagonal[unknown]));
          before[unknown] = after[unknown] / mass;
        }
      });
      return (residual, result) => {
        const given = residual.view;
        const values = solver.values.view.fill(0);
        const found = result.view;
        for (let row = 0; row < places.length; row++)
          if (places[row] >= 0) values[places[row]] = before[row] * given[row];
        solver.solve();
        for (let row = 0; row < places.length; row++)
          found[row] = after[row] * (places[row] >= 0 ? values[places[row]] : given[row]);
      };
    },
  };
}

/** Takes (the sum of the axes' operators + shift) values from `line`, for one line of free nodes. */
function subtractLine(
  axes: readonly Axis[],
  degree: number,
  shift: number,
  values: Float64Array,
  [start, j, k]: number[],
  line: Float64Array,
): void {
  const { whole: x, first } = axes[0];
  const { length } = line;
  for (let i = 0; i < length; i++) {
    const row = x.stiffness[first + i];
    let sum = 0;
    for (
      let other = Math.max(0, first + i - degree), last = Math.min(row.length - 1, first + i + degree);
      other <= last;
      other++
    )
      sum += row[other] * values[start - first + other];
    line[i] -= sum / x.mass[first + i] + shift * values[start + i];
  }
  for (let axis = 1, stride = x.mass.length; axis < axes.length; stride *= axes[axis++].whole.mass.length) {
    const own = axis === 1 ? j : k;
    const { stiffness, mass } = axes[axis].whole;
    for (let other = Math.max(0, own - degree); other <= Math.min(mass.length - 1, own + degree); other++) {
      const factor = stiffness[own][other] / mass[own];
      const from = start + (other - own) * stride;
      if (factor !== 0) for (let i = 0; i < length; i++) line[i] -= factor * values[from + i];
    }
  }
}

/** The constant diffusion, and the reaction over it, if the problem has no other terms but a source. */
function constantsOf(model: Model): [diffusion: number, shift: number] | undefined {
  const [{ material }, ...others] = model.materials.parts;
  const { velocity, flux, advection } = material;
  const { constant: diffusion = 0 } = material.diffusion;
  const { constant: reaction = -1 } = material.reaction;
  const { method = "auto", preconditioner } = model.solver;
  const isPlain =
    others.length + model.boundary.natural.length + model.pointSources.length === 0 &&
    !model.isNonlinear &&
    [velocity, flux, advection].every(isZero);
  const isDefinite = reaction > 0 || model.boundary.dirichlet.some(({ facets }) => facets.length > 0);
  return isPlain && isDefinite && diffusion > 0 && reaction >= 0 && method === "auto" && !preconditioner
    ? [diffusion, reaction / diffusion]
    : undefined;
}

/** Solves with no matrix. Undefined if the problem does not separate, or if a strong grading has cost too many digits. */
export function solveDiagonalised(
  stated: Model,
  method: Method,
  grid: CellGrid,
  started: number,
): Omit<Snapshot, "outflows"> | undefined {
  const { space, model = stated } = method;
  const constants = constantsOf(stated);
  const { axes, isExact } = (constants && axesOf(model, grid, space.degree)) ?? {};
  if (!constants || !axes || !isExact) return undefined;
  const [diffusion, shift] = constants;
  const { dimension } = model.mesh;
  model.progress("assembly", 0);
  const nodeAt = nodeGrid(space, grid);
  const values = new Float64Array(space.nodeCount);
  const sources = evaluateAt({ at: (point) => model.materials.of(0).source.at(point, 0) }, space.points, dimension);
  const isHomogeneous = model.boundary.dirichlet.every(({ value }) => value.isZero);
  for (const { facets, value } of model.boundary.dirichlet) {
    const nodes = isHomogeneous ? [] : nodesOnFacets(space, facets).nodes;
    const points = new Float64Array(dimension * nodes.length).map(
      (_, entry) => space.points[dimension * nodes[Math.floor(entry / dimension)] + (entry % dimension)],
    );
    evaluateAt(value, points, dimension).forEach((own, index) => (values[nodes[index]] = own));
  }
  const onGrid = new Float64Array(nodeAt.length);
  const line = new Float64Array(axes[0].end - axes[0].first);
  for (let place = 0; !isHomogeneous && place < nodeAt.length; place++) onGrid[place] = values[nodeAt[place]];
  const assembly = performance.now() - started;
  model.progress("assembly", 1);
  const residual = withScope((scope) => {
    const solver = kroneckerSolver(
      scope,
      axes.map(({ free }) => free),
      shift,
    );
    const { view } = solver.values;
    /** Leaves the residual in the solver's values, and returns its norm as the assembled equations would have it. */
    const findResidual = (isBlank = false): number => {
      let sum = 0;
      forEachLine(axes, solver.strides, (start, place, j, k) => {
        for (let i = 0; i < line.length; i++) line[i] = sources[nodeAt[start + i]] / diffusion;
        if (!isBlank) subtractLine(axes, space.degree, shift, onGrid, [start, j, k], line);
        view.set(line, place);
        const masses = axes[0].free.mass;
        const across = axes[1].whole.mass[j] * (axes[2]?.whole.mass[k] ?? 1);
        for (let i = 0; i < line.length; i++) sum += (line[i] * masses[i] * across) ** 2;
      });
      return Math.sqrt(sum);
    };
    const first = findResidual(isHomogeneous);
    let relative = Number(first !== 0);
    for (let step = 0; step < 3 && !(relative <= DEFAULT_TOLERANCE); step++) {
      solver.solve();
      forEachLine(axes, solver.strides, (start, place) => {
        for (let i = 0; i < line.length; i++) values[nodeAt[start + i]] = onGrid[start + i] += view[place + i];
      });
      relative = findResidual() / first;
    }
    return first === 0 && sources.some((source) => source !== 0) ? NaN : relative;
  });
  if (!(residual <= DEFAULT_TOLERANCE)) return undefined;
  model.progress("solve", 1);
  const total = performance.now() - started;
  const report = {
    unknowns: space.nodeCount,
    solver: "diagonalisation",
    iterations: 0,
    residual,
    timings: { assembly, solve: total - assembly, total },
    warnings: model.warnings,
  };
  return { values: [values], report };
}
