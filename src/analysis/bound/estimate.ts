// The estimator of Kim, "Superconvergence and postprocessing of equilibrated fluxes for quadratic finite elements", with
// further terms for the data on the boundary.
import { type Doubles, withScope } from "../../../bindings/blocks.js";
import { apply, dot, type Expression, length, multiply, subtract } from "../../expression/graph.js";
import { cellMeasure, cellOfFacet } from "../../mesh/cells.js";
import { column, difference } from "../../mesh/mapping.js";
import type { SteadySolution } from "../../model/solution.js";
import { type ResidentSpace, upload } from "../../space/batches.js";
import { cellNodes } from "../../space/space.js";
import type { NodalVectorField } from "../../space/vector-field.js";
import { correctionOf } from "./correction.js";
import { drain, type Drains, equilibrate, excessOf, findDrains } from "./fans.js";
import { centred, fluxOn, type FluxTables, keepFlux } from "./flux.js";
import { liftsOf } from "./lifting.js";
import { fansOf, type LawFlux, lawFluxes } from "./moments.js";
import { overParts, type Reduction } from "./parts.js";
import { stateAt } from "./state.js";

export interface Estimate {
  /** Each cell's part of the squared bound. */
  readonly squares: Float64Array;
  /** How much of their sum differs between two quadrature rules, and how much of it rounding could explain. */
  readonly doubt: number;
  readonly noise: number;
  /** The assumptions that were seen to fail. */
  readonly caveats: string[];
  flux(): NodalVectorField;
}

interface Data {
  /** For each cell, the integral of what the flux must carry away, its first moments, and the integral of the reaction. */
  readonly netSources: Float64Array;
  readonly tilts: Float64Array[];
  readonly reactions: Float64Array;
  readonly laws: Map<number, LawFlux>;
}

/** Also sets the moments of the facets whose flux is given. */
function dataOf(
  solution: SteadySolution,
  resident: ResidentSpace,
  values: Doubles,
  level: number,
  isGiven: Uint8Array,
  moments: Float64Array,
): Data {
  const [netSources, reactions, ...tilts] = overParts(
    resident,
    solution.model.materials.parts,
    level,
    ["sum", "sum", "sum", "sum"],
    (part) => {
      const terms = part.rules[0].map(({ point }) => {
        const { frame, netSource, reaction } = stateAt(part, values, point);
        const [given, taken] = [netSource, reaction].map((density) => multiply(density, frame.determinant));
        return [given, taken, ...centred(point).map((arm) => multiply(arm, given))];
      });
      return terms[0].map((_, entry) =>
        dot(
          part.rules[0].map(({ weight }) => weight),
          column(terms, entry),
        ),
      );
    },
  );
  const { geometry } = solution.mesh;
  const laws = lawFluxes(solution, resident, values);
  for (const facet of geometry.outerFacets)
    if (isGiven[facet]) moments.set(laws.get(facet)?.moments ?? [0, 0], 2 * facet);
  for (const [facet, { robin }] of laws) reactions[cellOfFacet(geometry, facet)] += robin;
  return { netSources, tilts, reactions, laws };
}

const sumOver = (cells: Int32Array, term: (cell: number) => number): number =>
  cells.reduce((sum, cell) => sum + term(cell), 0);

/**
 * A part without boundary values has no way out for an excess. The constant that takes it up is the error's share along
 * the constants, and is added to the values. Returns its energy on each cell, or undefined if no part has one.
 */
function shiftBasins(
  { space }: SteadySolution,
  { basins }: Drains,
  { netSources, reactions }: Data,
  moments: Float64Array,
  values: Doubles,
): Float64Array | undefined {
  let energies: Float64Array | undefined;
  const original = basins.length > 0 ? values.copy() : [];
  for (const cells of basins) {
    const reaction = sumOver(cells, (cell) => reactions[cell]);
    if (!(reaction > 0)) continue;
    const shift = sumOver(cells, (cell) => excessOf(cell, netSources, moments)) / reaction;
    const { view } = values;
    energies ??= new Float64Array(netSources.length);
    for (const cell of cells) {
      energies[cell] = shift * shift * Math.max(0, reactions[cell]);
      for (const node of cellNodes(space, cell)) view[node] = original[node] + shift;
    }
  }
  return energies;
}

const ENTRIES = {
  gap: "sum",
  roughGap: "sum",
  imbalance: "sum",
  roughImbalance: "sum",
  leastDiffusion: "least",
  mostDiffusion: "most",
  leastReaction: "least",
  mostReaction: "most",
  diameter: "most",
  skew: "most",
} satisfies Record<string, Reduction>;

/** For each cell, the squared distance between the two fluxes, and that of the divergence from the net source; and the ranges of its data. */
function measure(
  { model }: SteadySolution,
  resident: ResidentSpace,
  values: Doubles,
  tables: FluxTables,
  level: number,
): Record<keyof typeof ENTRIES, Float64Array> {
  const lists = overParts(resident, model.materials.parts, level, Object.values(ENTRIES), (part) => {
    const fluxAt = fluxOn(tables, part.cell);
    const states = part.rules.map((rule) => rule.map(({ point }) => stateAt(part, values, point)));
    const [fine, rough] = part.rules.map((rule, index) => {
      const terms = states[index].map(({ frame, flux, netSource, complementary }, k) => {
        const balanced = fluxAt(rule[k].point, frame);
        const gap = difference(balanced.flux, flux);
        const excess = subtract(netSource, balanced.divergence);
        return [complementary(gap, gap), multiply(excess, excess)].map((square) => multiply(square, frame.determinant));
      });
      return [0, 1].map((entry) =>
        dot(
          rule.map(({ weight }) => weight),
          column(terms, entry),
        ),
      );
    });
    const all = [...states[0], ...part.corners.map((corner) => stateAt(part, values, corner))];
    const extreme = (name: "min" | "max", terms: Expression[]): Expression => terms.reduce((a, b) => apply(name, a, b));
    const { corners } = part.view;
    return [
      fine[0],
      rough[0],
      fine[1],
      rough[1],
      // The weights of a body of revolution vanish on its axis.
      model.radialWeight
        ? all[0].least
        : extreme(
            "min",
            all.map(({ least }) => least),
          ),
      extreme(
        "max",
        all.map(({ most }) => most),
      ),
      extreme(
        "min",
        all.map(({ reaction }) => reaction),
      ),
      extreme(
        "max",
        all.map(({ reaction }) => reaction),
      ),
      extreme(
        "max",
        corners.map((corner, k) => length(difference(corner, corners[(k + 1) % 3]))),
      ),
      extreme(
        "max",
        states[0].map(({ skew }) => skew),
      ),
    ];
  });
  return Object.fromEntries(Object.keys(ENTRIES).map((name, index) => [name, lists[index]])) as Record<
    keyof typeof ENTRIES,
    Float64Array
  >;
}

/** Adds the terms up, by each of the two rules. */
function combined(
  solution: SteadySolution,
  found: ReturnType<typeof measure>,
  laws: Data["laws"],
  shifted: Float64Array | undefined,
): Omit<Estimate, "flux"> {
  const { geometry, cellCount } = solution.mesh;
  const { leastDiffusion, mostDiffusion, leastReaction, mostReaction, diameter } = found;
  const lifts = liftsOf(solution);
  const [squares, rough] = [
    [found.gap, found.imbalance],
    [found.roughGap, found.roughImbalance],
  ].map(([gaps, imbalances], rule) => {
    const terms = gaps;
    const lifted = new Float64Array(cellCount);
    for (let cell = 0; cell < cellCount; cell++) {
      // The constant of Payne and Weinberger, "An optimal Poincaré inequality for convex domains", unless the reaction gives a better one.
      const stiffness = Math.max((Math.PI / diameter[cell]) ** 2 * leastDiffusion[cell], leastReaction[cell]);
      terms[cell] = Math.sqrt(gaps[cell]) + Math.sqrt(imbalances[cell] / stiffness);
    }
    for (const [facet, { oscillations }] of laws) {
      const cell = cellOfFacet(geometry, facet);
      const trace = ((1 / Math.PI + 1 / Math.PI ** 2) * diameter[cell] ** 2) / cellMeasure(geometry, cell);
      terms[cell] += Math.sqrt((trace * oscillations[rule]) / leastDiffusion[cell]);
    }
    for (const { cell, squares: own } of lifts)
      lifted[cell] += Math.sqrt(mostDiffusion[cell] * own[rule][0] + Math.max(0, mostReaction[cell]) * own[rule][1]);
    for (let cell = 0; cell < cellCount; cell++)
      terms[cell] = terms[cell] ** 2 + lifted[cell] ** 2 + (shifted ? shifted[cell] : 0);
    return terms;
  });
  let largest = 0;
  let doubt = 0;
  let noise = 0;
  for (const value of solution.values) largest = Math.max(largest, Math.abs(value));
  for (let cell = 0; cell < cellCount; cell++) {
    doubt += Math.abs(squares[cell] - rough[cell]);
    noise += (1e-13 * largest) ** 2 * (mostDiffusion[cell] + Math.abs(mostReaction[cell]) * diameter[cell] ** 2);
    squares[cell] = Math.max(squares[cell], rough[cell]);
  }
  const failures: [boolean, string][] = [
    [
      lifts.some(({ jump }) => jump > 1e-12 * largest),
      "The boundary values jump, so the exact solution has no finite energy.",
    ],
    [leastReaction.some((reaction) => reaction < 0), "The reaction is negative."],
    [found.skew.some((skew) => skew > 1e-14), "The diffusion is not symmetric."],
  ];
  return { squares, doubt, noise, caveats: failures.flatMap(([fails, caveat]) => (fails ? caveat : [])) };
}

/** For a Lagrange scheme on triangles. Integrals are taken over 4^level parts of each. */
export function estimate(solution: SteadySolution, steps: number, level: number): Estimate {
  const { space, model } = solution;
  const { geometry } = solution.mesh;
  return withScope((scope) => {
    const resident = upload(scope, space);
    const values = scope.doubles(solution.values);
    const fans = fansOf(solution, resident, values);
    const { moments, isGiven } = fans;
    equilibrate(geometry, fans);
    const drains = findDrains(geometry, isGiven);
    let data = dataOf(solution, resident, values, level, isGiven, moments);
    const shifted = shiftBasins(solution, drains, data, moments, values);
    if (shifted) data = dataOf(solution, resident, values, level, isGiven, moments);
    const { netSources } = data;
    // What is still left in a basin is the error of the quadrature.
    for (const cells of drains.basins) {
      const density =
        sumOver(cells, (cell) => excessOf(cell, netSources, moments)) /
        sumOver(cells, (cell) => cellMeasure(geometry, cell));
      for (const cell of cells) netSources[cell] -= density * cellMeasure(geometry, cell);
    }
    drain(geometry, drains, netSources, moments);
    const plain = { moments: scope.doubles(moments), tilts: data.tilts.map((tilt) => scope.doubles(tilt)) };
    const tables = { ...plain, correction: correctionOf(resident, model.materials, values, fans, plain, steps) };
    return {
      ...combined(solution, measure(solution, resident, values, tables, level), data.laws, shifted),
      flux: keepFlux(tables, space, model.parameters),
    };
  });
}
