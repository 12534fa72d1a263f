// The s-parameter method (Chou, Khaemba and Wachira, "A finite difference method for an interface problem with a nonlinear
// jump condition"). If one jump law is all that is nonlinear, the solution is u0 + s u1, and the jump s solves one equation.
import type { Discrete } from "../../assemble/discrete.js";
import { CovolumeError } from "../../errors/error.js";
import { evaluateAt } from "../../expression/coefficient.js";
import type { FittedSpecies } from "../../model/scheme.js";
import { attempt } from "../../solvers/newton.js";
import type { FrozenEquations, Prediction } from "../../solvers/problem.js";
import { nodePoint } from "../../space/space.js";

/** The real roots if the function is a quadratic, and otherwise undefined. */
function quadraticRoots(misfit: (s: number) => number, scale: number): number[] | undefined {
  const [before, c, after] = [-scale, 0, scale].map(misfit);
  const a = (after + before) / 2 - c;
  const b = (after - before) / 2;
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
    let low = places[k];
    let high = values[k] === 0 ? places[k] : end;
    for (let step = 0; step < 50; step++) {
      if (misfit((low + high) / 2) * values[k] > 0) low = (low + high) / 2;
      else high = (low + high) / 2;
    }
    return Math.abs(misfit(low)) <= 1e-6 * Math.abs(values[k] - values[k + 1]) ? low : [];
  });
}

/** Undefined if the problem is not of this kind. */
export function jumpRoots(
  { model, method }: FittedSpecies,
  { dofs }: Discrete,
  frozen: FrozenEquations,
): Prediction | undefined {
  const [component] = dofs.components;
  const laws = [...(component.block.numbering.relations?.links ?? [])].filter(
    ([, link]) => component.unknown.interfaces?.[link.interfaceIndex ?? -1]?.jump === "implicit",
  );
  if (laws.length !== 1 || model.nonlinearCount !== 1 || model.initial) return undefined;
  const [[dof, { node, sign, interfaceIndex = 0 }]] = laws;
  const condition = model.interfaces[interfaceIndex];
  const found = frozen.respond(dof);
  if (!found) return undefined;
  const { solution: base, response, residual } = found;
  const [level, slope] = [base, response].map((vector) =>
    component.expansionOf(node).reduce((sum, [own]) => sum + vector[own], 0),
  );
  const tracesAt = (s: number): number[] =>
    sign > 0 ? [level + s * (slope - 1), level + s * slope] : [level + s * slope, level + s * (slope + 1)];
  const position = Float64Array.from(nodePoint(method.space, node));
  const misfit = (s: number): number => {
    const jump = attempt(
      () => evaluateAt({ at: (point) => condition.jump.at(point, tracesAt(s)) }, position, position.length)[0],
    );
    return typeof jump === "number" ? jump - s : NaN;
  };
  const scale = base.reduce((most, value) => Math.max(most, Math.abs(value)), 0) || 1;
  const exact = quadraticRoots(misfit, scale);
  const jumps = (exact ?? bracketedRoots(misfit, scale)).sort((a, b) => a - b);
  if (jumps.length === 0) {
    if (!exact && condition.initialJump !== undefined) return undefined;
    const verdict = exact
      ? "has no real root"
      : "has no real root that could be found; if there is one, give initialJump near it";
    throw new CovolumeError(
      "not-converged",
      `${condition.field}.jump ${verdict}. Without a jump, u would be ${level.toPrecision(4)} there.`,
    );
  }
  // A concentration is not negative.
  const physical =
    condition.initialJump === undefined
      ? jumps.filter((s) => tracesAt(s).every((trace) => trace >= -1e-12 * scale))
      : [];
  const distance = (s: number): number => Math.abs(s - (condition.initialJump ?? 0));
  const [chosen] = (physical.length > 0 ? physical : jumps).toSorted((a, b) => distance(a) - distance(b));
  return { jumps, residual, state: base.map((value, index) => value + chosen * response[index]) };
}
