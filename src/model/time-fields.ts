// What problems in time have besides the fields of steady ones.
import { STEPPER_NAMES } from "../solvers/time/settings.js";
import { SCALAR_FIELDS, SHARED_FIELDS, SPECIES_FIELDS, WAVE_COEFFICIENTS } from "./fields.js";
import { about, among, COEFFICIENT, fields, FLAG, listOf, named, NUMBER, regions } from "./schema.js";

export const TIME = about(
  "Makes it a problem in time.",
  fields(
    {
      start: NUMBER,
      end: NUMBER,
      step: about("A fixed step. Without it, the step is controlled to the tolerance.", NUMBER),
      stepper: among(...STEPPER_NAMES),
      theta: NUMBER,
      tolerance: NUMBER,
      maxStep: NUMBER,
      stops: about("Times that a step must end at. Data may jump there.", listOf(NUMBER)),
    },
    "end",
  ),
);

const projection = about("How initial becomes the first state.", among("interpolation", "mass", "elliptic"));

export const SCALAR_TIME_FIELDS = { ...SCALAR_FIELDS, time: TIME, projection };

export const WAVE_FIELDS = {
  ...SCALAR_TIME_FIELDS,
  ...WAVE_COEFFICIENTS,
  regions: regions(WAVE_COEFFICIENTS),
  layers: listOf(fields(WAVE_COEFFICIENTS)),
  initialRate: about("For a wave, du/dt at the start.", COEFFICIENT),
};

export const SPECIES_TIME_FIELDS = { ...SPECIES_FIELDS, projection, explicit: FLAG };

export const SYSTEM_FIELDS = {
  ...SHARED_FIELDS,
  time: TIME,
  species: about("The unknowns of a system, by name.", named(fields(SPECIES_TIME_FIELDS))),
};
