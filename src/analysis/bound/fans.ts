// Makes the fluxes of the cells agree across their sides, and balance in each cell.
//
// Moments 2f and 2f + 1 are the integrals of J.n over facet f against the hat functions of its start and its end.
import type { Geometry } from "../../mesh/geometry.js";

export interface Fans {
  /** For each corner of each cell, the residual of its hat function, which its two moments must cancel. */
  readonly residuals: Float64Array;
  /** The moments of the cells' own fluxes. On facets that are given, those of the boundary's law. */
  readonly moments: Float64Array;
  /** For each facet, whether it is an outer one whose flux is given. */
  readonly isGiven: Uint8Array;
  /** For each cell, how much a change of its flux costs. */
  readonly weights: Float64Array;
}

/** Changes the moments as little as possible, in the fan of triangles around each vertex. */
export function equilibrate(
  { topology: { opposite } }: Geometry,
  { residuals, moments, isGiven, weights }: Fans,
): void {
  const isDone = new Uint8Array(opposite.length);
  // A corner has the number of the facet that starts there. The fan goes on across the facet that ends there.
  const before = (corner: number): number => (corner % 3 === 0 ? corner + 2 : corner - 1);
  const settle = (first: number): void => {
    let sum = 0;
    let weighted = 0;
    let total = 0;
    let corner = first;
    let last: number;
    do {
      const weight = weights[(corner / 3) | 0];
      last = before(corner);
      weighted += weight * (moments[2 * corner] - moments[2 * last + 1] + 2 * sum - residuals[corner]);
      total += 2 * weight;
      sum -= residuals[corner];
      corner = opposite[last];
    } while (corner >= 0 && corner !== first);
    const start = isGiven[first] ? moments[2 * first] : isGiven[last] ? sum - moments[2 * last + 1] : weighted / total;
    let passed = start;
    corner = first;
    do {
      isDone[corner] = 1;
      moments[2 * corner] = passed;
      passed += residuals[corner];
      last = before(corner);
      corner = opposite[last];
      // What the solver left over stays in the last cell of a closed fan.
      moments[2 * last + 1] = corner === first ? -start : -passed;
    } while (corner >= 0 && corner !== first);
  };
  for (let corner = 0; corner < opposite.length; corner++) if (opposite[corner] < 0) settle(corner);
  for (let corner = 0; corner < opposite.length; corner++) if (!isDone[corner]) settle(corner);
}

/** A way from each cell to a boundary with values. */
export interface Drains {
  /** Each cell comes after the one that it drains into. */
  readonly order: Int32Array;
  /** The facet by which each cell drains; -1 for the first cell of a part without such a boundary. */
  readonly exits: Int32Array;
  /** The cells of each such part. */
  readonly basins: Int32Array[];
}

export function findDrains({ topology: { opposite }, outerFacets }: Geometry, isGiven: Uint8Array): Drains {
  const UNSEEN = -2;
  const order = new Int32Array(opposite.length / 3);
  const exits = new Int32Array(opposite.length / 3).fill(UNSEEN);
  let length = 0;
  let next = 0;
  const reach = (cell: number, exit: number): void => {
    if (exits[cell] !== UNSEEN) return;
    exits[cell] = exit;
    order[length++] = cell;
  };
  const spread = (): void => {
    for (; next < length; next++)
      for (let facet = 3 * order[next]; facet < 3 * order[next] + 3; facet++)
        if (opposite[facet] >= 0) reach((opposite[facet] / 3) | 0, opposite[facet]);
  };
  for (const facet of outerFacets) if (!isGiven[facet]) reach((facet / 3) | 0, facet);
  spread();
  const basins = [];
  for (let cell = 0; length < order.length; cell++) {
    if (exits[cell] !== UNSEEN) continue;
    const first = length;
    reach(cell, -1);
    spread();
    basins.push(order.subarray(first, length));
  }
  return { order, exits, basins };
}

/** What a cell's net source exceeds its outflow by. */
export function excessOf(cell: number, netSources: Float64Array, moments: Float64Array): number {
  let excess = netSources[cell];
  for (let entry = 6 * cell; entry < 6 * cell + 6; entry++) excess -= moments[entry];
  return excess;
}

/** Passes on what quadrature and the solver have left unbalanced, so that the bound does not rest on either. */
export function drain(
  { topology: { opposite } }: Geometry,
  { order, exits }: Drains,
  netSources: Float64Array,
  moments: Float64Array,
): void {
  for (let place = order.length - 1; place >= 0; place--) {
    const exit = exits[order[place]];
    if (exit < 0) continue;
    const half = excessOf(order[place], netSources, moments) / 2;
    for (let end = 0; end < 2; end++) {
      moments[2 * exit + end] += half;
      if (opposite[exit] >= 0) moments[2 * opposite[exit] + end] -= half;
    }
  }
}
