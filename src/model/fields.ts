// The fields of scalar problems, waves and systems.
import {
  about,
  among,
  COEFFICIENT,
  COMMON_FIELDS,
  conditions,
  either,
  fields,
  listOf,
  NAME,
  named,
  NUMBER,
  PER_AXIS,
  PLACE,
  refer,
  regions,
  TRUE,
} from "./schema.js";

export const SYMMETRIES = ["axisymmetric", "cylindrical", "spherical"] as const;

const VECTOR = either(COEFFICIENT, listOf(COEFFICIENT));
const TENSOR = either(COEFFICIENT, listOf(listOf(COEFFICIENT)));

export const COEFFICIENTS = {
  diffusion: about("The conductivity: one coefficient, or the rows of a tensor.", TENSOR),
  velocity: about("The flow in the flux J = velocity u - diffusion grad u.", VECTOR),
  flux: about("A further part of J, which may be any function of u.", VECTOR),
  advection: about("The factor of grad u, outside the divergence.", VECTOR),
  reaction: about("The factor of u.", COEFFICIENT),
  source: about("The right-hand side.", COEFFICIENT),
  storage: about("The factor of u under the time derivative.", COEFFICIENT),
  gradientStorage: about("The factor of grad u under the time derivative.", TENSOR),
};

export const WAVE_COEFFICIENTS = { ...COEFFICIENTS, damping: about("For a wave, the factor of du/dt.", COEFFICIENT) };

/** What the species of a system share. */
export const SHARED_FIELDS = {
  ...COMMON_FIELDS,
  periodic: listOf(among("x", "y", "z")),
  symmetry: about("Makes x the radius of a body of revolution.", among(...SYMMETRIES)),
  solver: fields({
    method: among("auto", "direct", "cholesky", "lu", "cg", "bicgstab", "gmres"),
    preconditioner: among("none", "jacobi", "ilu", "amg"),
    tolerance: NUMBER,
    maxIterations: NUMBER,
    nonlinearTolerance: NUMBER,
    maxNonlinearSteps: NUMBER,
  }),
};

const INTERFACE = fields(
  {
    at: PLACE,
    from: NAME,
    name: NAME,
    resistance: COEFFICIENT,
    jump: COEFFICIENT,
    fluxJump: COEFFICIENT,
    initialJump: NUMBER,
  },
  "at",
);

/** The terms and conditions of one scalar equation. */
const EQUATION_FIELDS = {
  ...COEFFICIENTS,
  regions: regions(COEFFICIENTS),
  boundary: conditions(
    { value: about("A Dirichlet condition: u = value", COEFFICIENT) },
    { inflow: about("A Neumann condition: -J.n = inflow", COEFFICIENT) },
    { transfer: about("A Robin condition: J.n = transfer (u - ambient)", COEFFICIENT), ambient: COEFFICIENT },
    { radiation: about("J.n = -i radiation u", COEFFICIENT) },
    { open: about("The flow carries u out, with no diffusive flux.", TRUE) },
  ),
  pointSources: about(
    "Wells: what is added at each point.",
    listOf(fields({ at: PER_AXIS, rate: COEFFICIENT }, "at", "rate")),
  ),
  initial: about("The state at the start; or without time, the first guess of a nonlinear problem.", COEFFICIENT),
  interfaces: about("[u] = jump - resistance J, and [J] = fluxJump.", listOf(INTERFACE)),
  layers: about("In 1D, the coefficients between the interfaces, from left to right.", listOf(fields(COEFFICIENTS))),
};

export const SCALAR_FIELDS = { ...SHARED_FIELDS, ...EQUATION_FIELDS };

/** What each species has of its own. */
export const SPECIES_FIELDS = {
  ...EQUATION_FIELDS,
  scheme: refer("scheme"),
  on: about("The region or the boundary where it lives.", NAME),
};

export const STEADY_SYSTEM_FIELDS = {
  ...SHARED_FIELDS,
  species: about("The unknowns of a system, by name.", named(fields(SPECIES_FIELDS))),
};
