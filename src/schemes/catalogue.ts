// Every scheme by name, for problem files, their schema and the command line.
import type { Scheme } from "../model/scheme.js";
import { fem } from "./fem.js";
import { fve } from "./fve/fve.js";

/** A JSON Schema, with a description. */
export type OptionSchema = { readonly description: string } & Readonly<Record<string, unknown>>;

export interface CatalogueEntry {
  readonly summary: string;
  readonly options: Readonly<Record<string, OptionSchema>>;
  /** Checks its options itself. */
  create(options: never): Scheme;
}

const ELEMENT_OPTIONS = {
  degree: { description: "the polynomial degree", enum: [1] },
  quadrature: {
    description: "the polynomial degree that is integrated exactly",
    type: "integer",
    minimum: 0,
    maximum: 30,
  },
};

export const SCHEMES: ReadonlyMap<string, CatalogueEntry> = new Map<string, CatalogueEntry>([
  [
    "fve",
    {
      summary: "Finite volume elements: fluxes balance around every node. The default.",
      create: fve,
      options: {
        ...ELEMENT_OPTIONS,
        dual: { description: "the control volumes", enum: ["barycentre"] },
        flux: { description: "the rule for fluxes", enum: ["integrated"] },
        load: { description: "the rule for source and reaction", enum: ["integrated"] },
      },
    },
  ],
  ["fem", { summary: "Galerkin finite elements.", create: fem, options: ELEMENT_OPTIONS }],
]);
