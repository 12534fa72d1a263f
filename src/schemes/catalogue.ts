// Every scheme by name, for problem files, their schema, workers and the command line.
import type { Declaration, Option } from "./declare.js";
import { LOBATTO_FD } from "./differences/lobatto.js";
import { SHORTLEY_WELLER } from "./differences/shortley-weller.js";
import { DG } from "./discontinuous/dg.js";
import { MONOTONE_FV } from "./discontinuous/monotone.js";
import { SPECTRAL_VOLUME } from "./discontinuous/spectral-volume.js";
import { MIXED_FVE } from "./elasticity/mixed.js";
import { FEM } from "./fem.js";
import { FVE } from "./fve/fve.js";
import { HERMITE_FVE } from "./fve/hermite.js";
import { NONCONFORMING_FV } from "./fve/nonconforming.js";
import { SERENDIPITY_FVE } from "./fve/serendipity.js";
import { ENRICHED } from "./interfaces/enriched.js";
import { FITTED_FD } from "./interfaces/fitted.js";
import { TAILORED } from "./interfaces/tailored.js";
import { FIVE_POINT, HERMITE_FEM } from "./plates/beam.js";
import { CIARLET_RAVIART, HERMANN_MIYOSHI, THIRTEEN_POINT } from "./plates/mixed.js";
import { ADINI, ZIENKIEWICZ } from "./plates/nonconforming.js";
import { CROUZEIX_RAVIART } from "./stokes/crouzeix-raviart.js";
import { STABILIZED_FEM, STABILIZED_FVE } from "./stokes/stabilized.js";
import { CHARACTERISTIC } from "./transport/characteristic.js";
import { UPWIND } from "./transport/upwind.js";

// prettier-ignore
const ALL: Declaration[] = [
  FVE, FEM, HERMITE_FVE, NONCONFORMING_FV, SERENDIPITY_FVE, ENRICHED, FITTED_FD, TAILORED,
  LOBATTO_FD, SHORTLEY_WELLER, UPWIND, DG, SPECTRAL_VOLUME, MONOTONE_FV, CHARACTERISTIC,
  STABILIZED_FVE, STABILIZED_FEM, CROUZEIX_RAVIART, MIXED_FVE,
  CIARLET_RAVIART, HERMANN_MIYOSHI, THIRTEEN_POINT, ZIENKIEWICZ, ADINI, HERMITE_FEM, FIVE_POINT,
];

export const SCHEMES: ReadonlyMap<string, Declaration> = new Map(ALL.map((scheme) => [scheme.name, scheme]));

export function optionSchemas({ options }: Declaration): Record<string, Option<unknown>["json"]> {
  return Object.fromEntries(Object.entries(options).map(([name, { json }]) => [name, json]));
}
