// A problem in time, discretised: its operator, its first state, and the way from a step to a solution.
import type { Doubles, Scope } from "../../../bindings/blocks.js";
import type { Csr } from "../../../bindings/generated/kernels.js";
import { contributionsOf } from "../../assemble/contributions.js";
import {
  ALL_TERMS,
  type Discretisation,
  discretiseSpecies,
  nodalValues,
  type Selection,
  setUnknowns,
} from "../../assemble/discretisation.js";
import { Outflows } from "../../assemble/outflow.js";
import { partsOf, place, Timed, type Workbench } from "../../assemble/parts.js";
import { emptyMatrix } from "../../assemble/pattern.js";
import { warnOfOscillation } from "../../assemble/peclet.js";
import { boundaryValues } from "../../assemble/prescribed.js";
import { setInitialJumps } from "../../assemble/seams.js";
import { ALL_BUT_CONVECTION, CONVECTION, DAMPING, NO_TERMS, STORAGE } from "../../assemble/selections.js";
import { tracer } from "../../assemble/tracing.js";
import { CovolumeError } from "../../errors/error.js";
import { linearSolver } from "../../linalg/automatic.js";
import { AnalysisCache } from "../../linalg/symbolic.js";
import type { Method } from "../../model/scheme.js";
import { TransientSolution } from "../../model/time-solution.js";
import { refusal } from "../../schemes/checks.js";
import { AssembledOperator, type Equations } from "../../time/assembled.js";
import type { Step } from "../../time/integrator.js";
import type { Operator, PartName } from "../../time/operator.js";
import { SecondOrder } from "../../time/second-order.js";
import { DEFAULT_TIME_TOLERANCE } from "../../time/settings.js";
import { coordinatesOf } from "../linear-step.js";
import { DEFAULT_STEPS, DEFAULT_TOLERANCE } from "../nonlinear.js";
import { requireRoomFor, schemeOf } from "../solve.js";
import type { Evolution } from "./evolution.js";
import type { SpeciesModel, TransientModel } from "./read.js";
import { firstState } from "./start.js";

/** By dimension: up to this many unknowns, a factorisation that serves many steps beats multigrid. */
const MOST_FOR_FACTORS = [0, Infinity, 1_200_000, 40_000];

const STEPS_PER_WARNING = 64;

function selectionsOf(
  { kind, time, species }: TransientModel,
  { isExplicit }: SpeciesModel,
): Partial<Record<PartName, Selection>> {
  if (kind === "wave") return { content: STORAGE, loss: ALL_TERMS, damping: DAMPING };
  if (time.stepper !== "semi-implicit") return { content: STORAGE, loss: ALL_TERMS };
  if (!species.some((other) => other.isExplicit))
    return { content: STORAGE, loss: ALL_BUT_CONVECTION, explicit: CONVECTION };
  return { content: STORAGE, loss: isExplicit ? NO_TERMS : ALL_TERMS, explicit: isExplicit ? ALL_TERMS : NO_TERMS };
}

function groupsOf(scope: Scope, species: readonly Discretisation[]): Equations["groups"] {
  const [
    {
      method: { space },
      numbering,
    },
  ] = species;
  if (species.length === 1 && space.valueCount === space.nodeCount) return undefined;
  const groups = new Int32Array(numbering.count).fill(-1);
  for (const {
    numbering: { unknownOf },
    own,
  } of species)
    for (let node = 0; node < space.valueCount; node++) groups[unknownOf[node]] = own;
  return { count: species.length, of: scope.ints(groups) };
}

function equationsOf(scope: Scope, problem: TransientModel, species: readonly Discretisation[]): Equations {
  const { clock, time } = problem;
  const [first] = species;
  const { model, method, numbering, state } = first;
  let pattern: Csr | undefined;
  const newMatrix = (): Csr =>
    pattern ? { ...pattern, values: scope.doubles(pattern.values.length) } : (pattern = emptyMatrix(first));
  const bench: Workbench = { scope, clock, state, newMatrix };
  const selections = problem.species.map((each) => selectionsOf(problem, each));
  const parts = (Object.keys(selections[0]) as PartName[]).map((name) => {
    const groups = species.flatMap((each) => contributionsOf(each, selections[each.own][name]));
    return [name, partsOf(bench, groups)] as const;
  });
  if (
    problem.kind === "wave" &&
    parts.some(([name, list]) => name !== "loss" && list.some(({ isLinear }) => !isLinear))
  )
    throw new CovolumeError("unsupported", "The storage and the damping of a wave must not depend on u.");
  const [values, analyses] = [new Timed(clock, boundaryValues(species)), new AnalysisCache(scope)];
  const isControlled = time.step === undefined && !method.tracing;
  const { nonlinearTolerance, maxNonlinearSteps = DEFAULT_STEPS } = model.solver;
  return {
    size: numbering.count,
    parts: Object.fromEntries(parts),
    groups: groupsOf(scope, species),
    prescribed: (now) => values.at(now),
    solverFor: (owner, matrix, isMass) =>
      linearSolver(owner, matrix, model.solver, {
        leastToIterate:
          isMass || species.length > 1 || method.needsDirectSolver ? Infinity : MOST_FOR_FACTORS[model.mesh.dimension],
        coordinates: () => coordinatesOf(species),
        analyses: isMass ? undefined : analyses,
        isRepeated: true,
        warn: (warning) =>
          void (model.warnings.some(({ code }) => code === warning.code) || model.warnings.push(warning)),
      }),
    tolerance:
      nonlinearTolerance ??
      (isControlled ? Math.max(1e-13, 1e-3 * (time.tolerance ?? DEFAULT_TIME_TOLERANCE)) : DEFAULT_TOLERANCE),
    maxNonlinearSteps: isControlled ? 0 : maxNonlinearSteps,
    span: time.end - time.start,
  };
}

function fit({ species, kind, time }: TransientModel): Method[] {
  const scheme = schemeOf(species[0].model);
  const methods = species.map(({ model }) => scheme.fitTo(model));
  if (methods.length > 1 && methods.some(({ space }) => space.boundSlopes?.length))
    throw refusal(scheme.name, "several species with boundary values in 2D", "fem({ degree: 3 })");
  if (methods[0].tracing && (kind === "wave" || time.stepper !== "backward-euler" || time.tolerance !== undefined))
    throw refusal(scheme.name, "waves, a tolerance, or any stepper but backward Euler", "upwind()");
  if (methods[0].isFitted && time.stepper === "semi-implicit")
    throw refusal(
      scheme.label,
      'the stepper "semi-implicit", which parts convection from diffusion',
      "another stepper",
    );
  requireRoomFor(methods[0], methods.length);
  return methods;
}

export function continuousEvolution(scope: Scope, problem: TransientModel): Evolution {
  const { clock, kind, time } = problem;
  const methods = fit(problem);
  const stated = problem.species.map(({ model }) => model);
  const species = discretiseSpecies(scope, stated, methods);
  const { extension, tracing } = species[0].method;
  const isExplicit =
    kind !== "wave" && !time.tableau.explicitRows && time.tableau.rows.every((row) => row.at(-1) === 0);
  const direct = isExplicit ? extension?.explicit?.(species) : undefined;
  const inner = direct ? undefined : new AssembledOperator(scope, equationsOf(scope, problem, species));
  const wave = inner && kind === "wave" ? new SecondOrder(scope, inner, time.end - time.start) : undefined;
  const additions = tracing ? tracer(species, stated, clock) : extension?.guards?.(species, time);
  const operator: Operator = wave ?? Object.assign((direct ?? inner) as Operator, additions);
  const size = species[0].numbering.count;

  const initial = new Float64Array(operator.size);
  for (const each of species) {
    const { initial: starts, projection } = problem.species[each.own];
    starts.forEach((start, half) => {
      const values = firstState(
        stated[each.own],
        each.method,
        start,
        half > 0 && projection === "elliptic" ? "mass" : projection,
      );
      setUnknowns(each, values, initial.subarray(half * size));
    });
  }
  setInitialJumps(species[0], initial);

  const slope = scope.rawDoubles(operator.size);
  const outflows = species.map((each) => new Outflows(each));
  const show = (now: number, state: Doubles): void => {
    clock.now = now;
    place(species[0], state);
  };
  const inspect = ({ dataTime, state }: Step): void => {
    if (species[0].method.isUpwinded) return;
    show(dataTime, wave?.halves(state)[0] ?? state);
    for (const { own } of species) warnOfOscillation(species, own);
  };
  let [steps, lastInspection] = [0, -Infinity];
  return {
    operator,
    initial,
    onStep(step) {
      const isDue = ++steps >= lastInspection + STEPS_PER_WARNING && (steps === 1 || !operator.isConstant);
      if (!isDue) return;
      lastInspection = steps;
      inspect(step);
    },
    solutionsAt(step, progress) {
      for (const { part, time: now, state, weight } of wave
        ? step.terms.flatMap((term) => wave.translate(term))
        : step.terms) {
        show(now, state);
        outflows.forEach((sums, own) => {
          const selection = selectionsOf(problem, problem.species[own])[part === "forced" ? "content" : part];
          if (selection) sums[part === "forced" ? "addForced" : "add"](selection, weight);
        });
      }
      if (!wave) step.slope(slope);
      const [state, rate] = wave?.halves(step.state) ?? [step.state, slope];
      const values = species.map((each) => nodalValues(each, state));
      const work = {
        unknowns: size,
        solver: "none",
        residual: 0,
        ...inner?.outcome,
        iterations: inner?.iterations ?? 0,
        factorizations: inner?.factorizations ?? 0,
      };
      return species.map((each, own) => {
        const report = { ...work, ...progress, warnings: [...stated[own].warnings] };
        const result = {
          model: stated[own],
          method: methods[own],
          values: values[own],
          species: values.length > 1 ? values : undefined,
          time: step.dataTime,
          outflows: outflows[own].finish(),
          unknowns: each.numbering.relations && state.copy(),
          report,
        };
        return new TransientSolution(result, step.time, step.size, nodalValues(each, rate));
      });
    },
  };
}
