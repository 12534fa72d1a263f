// The s-parameter method (Chou, Khaemba and Wachira, "A finite difference method for an interface problem with a nonlinear
// jump condition"). If one jump law is all that is nonlinear, the solution is u0 + s u1, and the jump s solves one equation.
import { withScope } from "../../bindings/blocks.js";
import type { Discretisation } from "../assemble/discretisation.js";
import { eliminate, type Prescribed } from "../assemble/prescribed.js";
import { rigidLinks } from "../assemble/seams.js";
import type { System } from "../assemble/system.js";
import { CovolumeError } from "../errors/error.js";
import { evaluateAt } from "../expression/coefficient.js";
import { norm } from "../linalg/storage.js";
import { attempt } from "../nonlinear/newton.js";
import { expansionOf } from "../space/relations.js";
import { nodePoint } from "../space/space.js";
import type { LinearStep } from "./linear-step.js";

/** The real roots if the function is a quadratic, and otherwise undefined. */
function quadraticRoots(misfit: (s: number) => number, scale: number): number[] | undefined {
  const [before, c, after] = [-scale, 0, scale].map(misfit);
  const [a, b] = [(after + before) / 2 - c, (after - before) / 2];
  const size = Math.abs(a) + Math.abs(b) + Math.abs(c);
  if (![0.37, -2.9, 41].every((x) => Math.abs((a * x + b) * x + c - misfit(x * scale)) <= 1e-11 * size * (1 + x * x)))
    return undefined;
  if (Math.abs(a) <= 1e-14 * size) return b === 0 ? [] : [(-c / b) * scale];
  // This form does not cancel.
  const half = -(b + (b < 0 ? -1 : 1) * Math.sqrt(b * b - 4 * a * c)) / 2;
  return [half / a, half === 0 ? 0 : c / half].filter(Number.isFinite).map((root) => root * scale);
}

/** The changes of sign over twelve decades to each side, without the poles. */
function bracketedRoots(misfit: (s: number) => number, scale: number): number[] {
  const places = Array.from({ length: 401 }, (_, k) => 1e-6 * scale * Math.sinh((k - 200) / 7));
  const values = places.map(misfit);
  return places.slice(1).flatMap((end, k) => {
    if (!(values[k] * values[k + 1] < 0 || values[k] === 0)) return [];
    let [low, high] = [places[k], values[k] === 0 ? places[k] : end];
    for (let step = 0; step < 50; step++) {
      if (misfit((low + high) / 2) * values[k] > 0) low = (low + high) / 2;
      else high = (low + high) / 2;
    }
    return Math.abs(misfit(low)) <= 1e-6 * Math.abs(values[k] - values[k + 1]) ? low : [];
  });
}

export interface Roots {
  readonly jumps: number[];
  /** The solution with the jump that was chosen, and the residual that the work started from. */
  readonly state: Float64Array;
  readonly residual: number;
}

/** Undefined if the problem is not of this kind. `fill` assembles the frozen system at a state. */
export function jumpRoots(
  discretisation: Discretisation,
  system: System,
  prescribed: Prescribed,
  step: LinearStep,
  fill: (state: Float64Array) => void,
): Roots | undefined {
  const { model, numbering, method } = discretisation;
  const laws = rigidLinks(discretisation).filter(({ isLaw }) => isLaw);
  if (
    laws.length !== 1 ||
    model.nonlinearCount !== 1 ||
    model.initial ||
    model.boundary.values.length + model.boundary.fluxes.length === 0
  )
    return undefined;
  const [{ unknown, node, sign, seam }] = laws;
  const base = new Float64Array(numbering.count);
  for (const [fixed, value] of prescribed) base[fixed] = value;
  let [unit, residual] = [undefined as Float64Array | undefined, 0];
  const failure = attempt(() => {
    fill(base);
    system.load.view[unknown] = 0;
    residual = norm(system.load);
    eliminate(system, prescribed, 0, numbering);
    if (system.anchors.view.every((anchor) => anchor === 0)) return;
    step.solve(
      () => {},
      (solve) =>
        withScope((scope) => {
          system.load.view.forEach((change, index) => (base[index] += change));
          const response = scope.doubles(numbering.count);
          response.view[unknown] = 1;
          solve(response);
          unit = response.copy();
        }),
    );
  });
  if (failure || !unit) return undefined;
  const response = unit;
  const [level, slope] = [base, response].map((vector) =>
    expansionOf(numbering, node).reduce((sum, [index]) => sum + vector[index], 0),
  );
  const tracesAt = (s: number): number[] =>
    sign > 0 ? [level + s * (slope - 1), level + s * slope] : [level + s * slope, level + s * (slope + 1)];
  const position = Float64Array.from(nodePoint(method.space, node));
  const misfit = (s: number): number => {
    const jump = attempt(
      () => evaluateAt({ at: (point) => seam.jump.at(point, tracesAt(s)) }, position, position.length)[0],
    );
    return typeof jump === "number" ? jump - s : NaN;
  };
  const scale = base.reduce((most, value) => Math.max(most, Math.abs(value)), 0) || 1;
  const exact = quadraticRoots(misfit, scale);
  const jumps = (exact ?? bracketedRoots(misfit, scale)).sort((a, b) => a - b);
  if (jumps.length === 0) {
    if (!exact && seam.initialJump !== undefined) return undefined;
    const verdict = exact
      ? "has no real root"
      : "has no real root that could be found; if there is one, give initialJump near it";
    throw new CovolumeError(
      "not-converged",
      `${seam.field}.jump ${verdict}. Without a jump, u would be ${level.toPrecision(4)} there.`,
    );
  }
  // A concentration is not negative.
  const physical =
    seam.initialJump === undefined ? jumps.filter((s) => tracesAt(s).every((trace) => trace >= -1e-12 * scale)) : [];
  const distance = (s: number): number => Math.abs(s - (seam.initialJump ?? 0));
  const [chosen] = (physical.length > 0 ? physical : jumps).toSorted((a, b) => distance(a) - distance(b));
  return { jumps, residual, state: base.map((value, index) => value + chosen * response[index]) };
}
