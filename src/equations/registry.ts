// Every equation, with what problem files, their schema, workers, the command line and the playground need of it. Only
// those entry points import this, so an app still ships just what it calls.
import { BENDING_FIELDS, type BendingSolution } from "../model/bending.js";
import { ELASTICITY_FIELDS, type ElasticitySolution } from "../model/elasticity.js";
import { SCALAR_FIELDS, STEADY_SYSTEM_FIELDS } from "../model/fields.js";
import type { GasSolution } from "../model/gas.js";
import type { Fields } from "../model/schema.js";
import type { Solution, SteadySystemSolution } from "../model/solution.js";
import { STOKES_FIELDS, type StokesSolution } from "../model/stokes.js";
import { SCALAR_TIME_FIELDS, SYSTEM_FIELDS, WAVE_FIELDS } from "../model/time-fields.js";
import type { Report } from "../solvers/snapshot.js";
import type { Field } from "../space/field.js";
import type { VectorField } from "../space/vector-field.js";
import { BEAM, PLATE } from "./bending/bending.js";
import { ELASTICITY } from "./elasticity/elasticity.js";
import type { SteadyEquation, TransientEquation } from "./equation.js";
import { GAS, GAS_FIELDS } from "./gas/gas.js";
import { SCALAR_IN_TIME, SYSTEM_IN_TIME, WAVE } from "./scalar/evolve.js";
import { SCALAR } from "./scalar/solve.js";
import { SYSTEM } from "./scalar/system.js";
import { STOKES } from "./stokes/stokes.js";

/** What passes through a boundary: a number, a vector, or a number for each species. */
export type Totals = Partial<Record<"outflow" | "force" | "reaction", number | number[] | Record<string, number>>>;

/** @internal */
export interface Entry<Result = { readonly report: Report }> {
  /** The names are those of the functions that solve it, and that step through it. */
  readonly steady?: {
    readonly solve: string;
    readonly fields: Fields;
    readonly equation: SteadyEquation<unknown, Result>;
  };
  readonly inTime?: {
    readonly evolve: string;
    readonly march: string;
    readonly fields: Fields;
    readonly equation: TransientEquation<unknown, Result>;
  };
  /** Whether it has one field, which an exact solution can be compared with. */
  readonly isSingle?: boolean;
  /** Whether its result is more than its fields, the first of which is otherwise a scalar solution. */
  readonly isWhole?: boolean;
  /** If the result is drawn as a whole: what that picture is called, and the field whose colours it has. */
  readonly picture?: { readonly name: string; readonly field: string };
  fieldsOf(result: Result): Readonly<Record<string, Field | VectorField>>;
  totalsOf?(result: Result, boundary: string): Totals;
}

function outflowsOf(species: Readonly<Record<string, Solution>>, boundary: string): Totals {
  const reaching = Object.entries(species).filter(
    ([, own]) => boundary === "*" || own.mesh.sets.boundary.has(boundary),
  );
  // If no species has the name, the first says so.
  const asked = reaching.length > 0 ? reaching : Object.entries(species);
  return { outflow: Object.fromEntries(asked.map(([name, own]) => [name, own.outflow(boundary)])) };
}

const ONE_SOLUTION: Entry<Solution> = {
  isSingle: true,
  fieldsOf: (u) => ({ u }),
  totalsOf: (u, boundary) => ({ outflow: u.outflow(boundary) }),
};

const BENDING: Entry<BendingSolution> = {
  isSingle: true,
  isWhole: true,
  fieldsOf: ({ deflection }) => ({ deflection }),
};

/** The kinds of problem that a file can state. */
export type Equation = "scalar" | "wave" | "system" | "gas" | "stokes" | "elasticity" | "plate" | "beam";

/** @internal */
export const EQUATIONS: Readonly<Record<Equation, Entry>> = {
  scalar: {
    steady: { solve: "solve", fields: SCALAR_FIELDS, equation: SCALAR },
    inTime: { evolve: "evolve", march: "march", fields: SCALAR_TIME_FIELDS, equation: SCALAR_IN_TIME },
    ...ONE_SOLUTION,
  },
  wave: { inTime: { evolve: "evolveWave", march: "marchWave", fields: WAVE_FIELDS, equation: WAVE }, ...ONE_SOLUTION },
  system: {
    steady: { solve: "solveSystem", fields: STEADY_SYSTEM_FIELDS, equation: SYSTEM },
    inTime: { evolve: "evolveSystem", march: "marchSystem", fields: SYSTEM_FIELDS, equation: SYSTEM_IN_TIME },
    fieldsOf: ({ species }) => species,
    totalsOf: ({ species }, boundary) => outflowsOf(species, boundary),
  } satisfies Entry<SteadySystemSolution>,
  gas: {
    inTime: { evolve: "evolveGas", march: "marchGas", fields: GAS_FIELDS, equation: GAS },
    fieldsOf: ({ density, velocity, pressure, momentum, energy }) => ({
      density,
      velocity,
      pressure,
      momentum,
      energy,
    }),
    totalsOf: ({ density, momentum, energy }, boundary) => outflowsOf({ density, momentum, energy }, boundary),
  } satisfies Entry<GasSolution>,
  stokes: {
    steady: { solve: "solveStokes", fields: STOKES_FIELDS, equation: STOKES },
    isWhole: true,
    picture: { name: "streamlines", field: "velocity" },
    fieldsOf: ({ velocity, pressure }) => ({ velocity, pressure }),
    totalsOf: (flow, boundary) => ({ outflow: flow.outflow(boundary), force: flow.force(boundary) }),
  } satisfies Entry<StokesSolution>,
  elasticity: {
    steady: { solve: "solveElasticity", fields: ELASTICITY_FIELDS, equation: ELASTICITY },
    isWhole: true,
    picture: { name: "deformed", field: "vonMises" },
    fieldsOf: ({ displacement, stress, vonMises }) => ({ displacement, stress, vonMises }),
    totalsOf: (solid, boundary) => ({ reaction: solid.reaction(boundary) }),
  } satisfies Entry<ElasticitySolution>,
  plate: { steady: { solve: "solvePlate", fields: BENDING_FIELDS.solvePlate, equation: PLATE }, ...BENDING },
  beam: { steady: { solve: "solveBeam", fields: BENDING_FIELDS.solveBeam, equation: BEAM }, ...BENDING },
};
