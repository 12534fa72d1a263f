// Parts of the mesh where nothing fixes the level of the solution: pure flux and periodic problems.
//
// Each such part is tied down by a spring at one unknown, which makes the matrix regular. If the data balance, the
// spring carries nothing. What it does carry is spread over the part instead, and refused unless quadrature explains it.
import { type Doubles, inRanges, withScope } from "../../bindings/blocks.js";
import * as kernels from "../../bindings/generated/kernels.js";
import { contributionsOf } from "../assemble/contributions.js";
import type { Discretisation } from "../assemble/discretisation.js";
import type { System } from "../assemble/system.js";
import { CovolumeError } from "../errors/error.js";
import { formatNumber, formatPoint } from "../errors/wording.js";
import { addTo } from "../expression/effects.js";
import { add, apply } from "../expression/graph.js";
import { run } from "../expression/program.js";
import { isZero } from "../model/materials.js";
import type { Method } from "../model/scheme.js";
import { basisIntegrals } from "../space/integrals.js";
import { expansionOf } from "../space/relations.js";
import { nodePoint } from "../space/space.js";

interface Part {
  /** The unknown that has the spring. */
  readonly pin: number;
  hasVelocity: boolean;
  hasAdvection: boolean;
}

export interface Floating {
  readonly parts: readonly Part[];
  /** The part of each unknown, or -1. */
  readonly partOf: Int32Array;
}

/** Finds the floating parts and adds their springs to the matrix. Undefined if there are none. */
export function tieDown(
  { model, resident: { space }, numbering }: Discretisation,
  { matrix, anchors }: System,
): Floating | undefined {
  const { size } = matrix;
  const [component, count] = withScope((scope) => {
    const link = scope.rawInts(size);
    inRanges(size, (first, end) => kernels.joinComponents(first, end, matrix, link));
    const found = kernels.numberComponents(size, link);
    return [found > 1 ? link.copy() : undefined, found] as const;
  });
  if (!component && kernels.largestMagnitude(size, anchors) > 0) return undefined;

  const componentOf = component ?? new Int32Array(size);
  const isAnchored = new Uint8Array(count);
  anchors.view.forEach((anchor, unknown) => (isAnchored[componentOf[unknown]] |= Number(anchor > 0)));
  const candidates: Part[] = [];
  componentOf.forEach(
    (index, pin) =>
      numbering.relations?.links.has(pin) || (candidates[index] ??= { pin, hasVelocity: false, hasAdvection: false }),
  );
  for (const { material, cells } of model.materials.parts) {
    const [hasVelocity, hasAdvection] = [
      !isZero(material.velocity) || material.flux.some(({ dependsOnU }) => dependsOnU),
      !isZero(material.advection),
    ];
    for (let index = 0; (hasVelocity || hasAdvection) && index < (cells?.length ?? model.mesh.cellCount); index++) {
      const part = candidates[componentOf[numbering.unknownOf[space.nodes[(cells?.[index] ?? index) * space.stride]]]];
      part.hasVelocity ||= hasVelocity;
      part.hasAdvection ||= hasAdvection;
    }
  }
  // With both kinds of flow, neither constants nor totals are preserved, and the matrix is in general regular.
  const parts: Part[] = [];
  const numbers = candidates.map((part, index) =>
    isAnchored[index] || (part.hasVelocity && part.hasAdvection) ? -1 : parts.push(part) - 1,
  );
  if (parts.length === 0) return undefined;

  const [rowStart, columns, values] = [matrix.rowStart.view, matrix.columns.view, matrix.values.view];
  for (const { pin } of parts) {
    const stiffness = values
      .subarray(rowStart[pin], rowStart[pin + 1])
      .reduce((sum, value) => sum + Math.abs(value), 0);
    // A lone unknown, as on one periodic cell, has no couplings to take a size from.
    values[columns.indexOf(pin, rowStart[pin])] += rowStart[pin + 1] - rowStart[pin] === 1 ? 1 : stiffness;
  }
  return { parts, partOf: componentOf.map((index) => numbers[index]) };
}

/** The sum over each part of `term`. */
function sumByPart({ parts, partOf }: Floating, term: (unknown: number) => number): Float64Array {
  const sums = new Float64Array(parts.length);
  partOf.forEach((part, unknown) => part >= 0 && (sums[part] += term(unknown)));
  return sums;
}

/** For each part, the net supply and the gross supply by sources and inflows, with a rule of `extra` more degrees than the scheme's. */
function supplies(discretisation: Discretisation, floating: Floating, extra: number): Float64Array[] {
  const { resident, method, numbering } = discretisation;
  const tableOf: Method["tableOf"] = (view, quadrature, material) => {
    const table = method.tableOf(view, quadrature + extra, material);
    return extra === 0 ? table : { ...table, load: table.advection };
  };
  const accurate = { ...discretisation, method: { ...method, tableOf }, isByNode: true };
  const [net, gross] = [0, 1].map(() => resident.scope.doubles(numbering.count));
  for (const { batch, form, rows: unknowns, valueCount } of contributionsOf(accurate).flat()) {
    const parts = form.load.slice(0, valueCount);
    run(
      [
        addTo(net, unknowns[0], add(...parts)),
        addTo(gross, unknowns[0], add(...parts.map((entry) => apply("abs", entry)))),
      ],
      batch.count,
    );
  }
  return [net, gross].map(({ view }) => sumByPart(floating, (unknown) => view[unknown]));
}

/** An imbalance up to this share of the gross supply is rounding. */
const ROUNDING = 1e-9;

/** Refuses the imbalances that are the data's own, and warns of those that are the discretisation's. */
function judge(
  discretisation: Discretisation,
  floating: Floating,
  imbalance: Float64Array,
  gross: Float64Array,
  sizes: Float64Array,
): void {
  if (imbalance.every((excess, part) => Math.abs(excess) <= ROUNDING * gross[part])) return;
  const { model, resident, numbering } = discretisation;
  const [[own, scale], [better], [best]] = [0, 3, 5].map((extra) => supplies(discretisation, floating, extra));
  const counts = sumByPart(floating, () => 1);
  floating.parts.forEach(({ pin, hasAdvection }, part) => {
    const excess = imbalance[part];
    const quadratureError = 3 * Math.max(Math.abs(own[part] - best[part]), Math.abs(better[part] - best[part]));
    // With advection the balance is weighted by a function that is itself known to second order only.
    const weightError = hasAdvection ? Math.min(0.05, 10 * counts[part] ** (-2 / model.mesh.dimension)) : 0;
    if (Math.abs(excess) <= quadratureError + (1e-6 + weightError) * scale[part]) return;
    const place = formatPoint(nodePoint(resident.space, numbering.unknownOf.indexOf(pin)));
    const where = counts[part] < numbering.count ? ` in the part of the mesh that holds ${place}` : "";
    throw new CovolumeError(
      "unbalanced",
      `There is no steady state${where}: no value, transfer or reaction acts, so source and inflow must add up to 0, ` +
        `but they come to ${formatNumber(excess)}. Set a value or a transfer on some boundary, ` +
        `or add ${formatNumber(-excess / sizes[part])} to the source.`,
    );
  });
  const most = imbalance.reduce((largest, excess) => Math.max(largest, Math.abs(excess)), 0);
  const message = `Source and inflow balance only to the accuracy of the mesh; ${formatNumber(most)} was removed as a uniform source.`;
  model.warnings.push({ code: "imbalance-removed", message });
}

/**
 * Replaces the load by the change that gives the present state zero mean on each floating part. `solve` replaces a
 * vector by its solution with the springs. Returns the load that was added at each node to balance the data.
 */
export function solveFloating(
  discretisation: Discretisation,
  floating: Floating,
  load: Doubles,
  solve: (vector: Doubles) => void,
  isJudged: boolean,
): Float64Array {
  const {
    model,
    resident,
    numbering: { count, unknownOf, relations },
  } = discretisation;
  const { parts, partOf } = floating;
  const integrals = basisIntegrals(resident).copy();
  // The nodes of a constant are 1, except for slopes and differences.
  const [weights, constant] = [new Float64Array(count), new Float64Array(count)];
  integrals.forEach((weight, node) => {
    if (unknownOf[node] >= 0)
      constant[unknownOf[node]] = Number(node < resident.space.valueCount && !relations?.links.has(unknownOf[node]));
    for (const [unknown, share] of expansionOf(discretisation.numbering, node)) weights[unknown] += share * weight;
  });
  const solved = (vector: Float64Array): Float64Array => {
    const block = resident.scope.doubles(vector);
    solve(block);
    return block.copy();
  };

  const given = load.copy();
  const totalOf = (values: Float64Array, factors: Float64Array): Float64Array =>
    sumByPart(floating, (unknown) => factors[unknown] * values[unknown]);
  const sizes = totalOf(weights, constant);
  let density = totalOf(given, constant).map((net, part) => net / sizes[part]);
  if (parts.some(({ hasAdvection }) => hasAdvection)) {
    const [underLoad, underUniform] = [given, weights].map(solved);
    density = density.map((_, part) => underLoad[parts[part].pin] / underUniform[parts[part].pin]);
  }
  if (isJudged)
    judge(
      discretisation,
      floating,
      density.map((value, part) => value * sizes[part]),
      totalOf(given.map(Math.abs), constant),
      sizes,
    );
  const densityAt = (unknown: number): number => (partOf[unknown] >= 0 ? density[partOf[unknown]] : 0);

  // The solutions without any load: constants, unless a velocity piles u up, or a Jacobian acts like one.
  const isPiled = model.isNonlinear || parts.some(({ hasVelocity }) => hasVelocity);
  const free = isPiled
    ? solved(constant.map((_, unknown) => Number(parts[partOf[unknown]]?.pin === unknown)))
    : constant;
  const change = solved(given.map((value, unknown) => value - densityAt(unknown) * weights[unknown]));
  const [mean, present, freeMean] = [change, discretisation.state.view, free].map((values) => totalOf(values, weights));
  partOf.forEach(
    (part, unknown) =>
      part >= 0 && (change[unknown] -= ((mean[part] + present[part]) / freeMean[part]) * free[unknown]),
  );
  load.view.set(change);
  return integrals.map(
    (weight, node) => -weight * densityAt(expansionOf(discretisation.numbering, node).at(0)?.[0] ?? -1),
  );
}
