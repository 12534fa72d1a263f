// Every scheme by name, for problem files, their schema and the command line.
import type { Scheme } from "../../model/scheme.js";
import { MASSES } from "../../schemes/checks.js";
import { lobattoFd } from "../../schemes/differences/lobatto.js";
import { shortleyWeller } from "../../schemes/differences/shortley-weller.js";
import { dg, DG_FLUXES } from "../../schemes/discontinuous/dg.js";
import { monotoneFv } from "../../schemes/discontinuous/monotone.js";
import { CONVECTIONS } from "../../schemes/discontinuous/settings.js";
import { spectralVolume } from "../../schemes/discontinuous/spectral-volume.js";
import { mixedFve } from "../../schemes/elasticity/mixed.js";
import { fem } from "../../schemes/fem.js";
import { fve } from "../../schemes/fve/fve.js";
import { hermiteFve } from "../../schemes/fve/hermite.js";
import { nonconformingFv } from "../../schemes/fve/nonconforming.js";
import { FLUX_RULES } from "../../schemes/fve/options.js";
import { serendipityFve } from "../../schemes/fve/serendipity.js";
import { enriched } from "../../schemes/interfaces/enriched.js";
import { fittedFd } from "../../schemes/interfaces/fitted.js";
import { tailored } from "../../schemes/interfaces/tailored.js";
import { fivePoint, hermiteFem } from "../../schemes/plates/beam.js";
import { ciarletRaviart, hermannMiyoshi, thirteenPoint } from "../../schemes/plates/mixed.js";
import { adini, zienkiewicz } from "../../schemes/plates/nonconforming.js";
import { crouzeixRaviart } from "../../schemes/stokes/crouzeix-raviart.js";
import { stabilizedFem, stabilizedFve } from "../../schemes/stokes/stabilized.js";
import { characteristic } from "../../schemes/transport/characteristic.js";
import { upwind, UPWIND_FLUXES } from "../../schemes/transport/upwind.js";

/** A JSON Schema, with a description. */
export type OptionSchema = { readonly description: string } & Readonly<Record<string, unknown>>;

export interface CatalogueEntry {
  readonly summary: string;
  readonly options: Readonly<Record<string, OptionSchema>>;
  /** Checks its options itself. */
  create(options: never): Scheme;
}

const choice = (description: string, ...names: string[]): OptionSchema => ({ description, enum: names });

const degree = { description: "the polynomial degree", type: "integer", minimum: 1 };
const quadrature = { description: "the polynomial degree that is integrated exactly", type: "integer", minimum: 0 };
const mass = choice("the rule for terms in u itself", ...MASSES);
const alpha = { description: "the share of each side that belongs to a vertex", type: "number" };
const beta = { description: "how far a vertex's volume reaches towards the centre", type: "number" };

const number = (description: string): OptionSchema => ({ description, type: "number" });
const limiter = { description: "whether slopes are limited", type: "boolean" };
const convection = {
  convection: choice("the flux between two states", ...CONVECTIONS),
  speed: number("a fixed speed for the flux of Lax and Friedrichs"),
};

const stabilized = {
  edgeTerm: { description: "whether jumps of the normal derivative are damped", type: "boolean" },
  quadrature,
};
const plate = { load: choice("the rule for the load", "integrated", "nodal"), quadrature };
const mixedPlate = { dual: choice("the control volumes", "barycentre", "circumcentre"), ...plate };

export const SCHEMES: ReadonlyMap<string, CatalogueEntry> = new Map(
  Object.entries<CatalogueEntry>({
    fve: {
      summary: "Finite volume elements: fluxes balance around every node. The default.",
      create: fve,
      options: {
        degree,
        dual: choice("the control volumes on triangles", "barycentre", "circumcentre"),
        flux: choice("the rule for fluxes", ...Object.keys(FLUX_RULES)),
        load: choice("the rule for the source", "integrated", "nodal", "centroid"),
        mass,
        dualPoints: { description: "the cuts in (-1, 1), or one of the names 3-1, 4-1, 5-1 and 6-1", type: "array" },
        alpha,
        beta,
        quadrature,
      },
    },
    fem: { summary: "Galerkin finite elements.", create: fem, options: { degree, quadrature } },
    hermiteFve: {
      summary: "Finite volumes with Hermite cubics, on intervals and triangles.",
      create: hermiteFve,
      options: {
        form: choice("how diffusion is taken in 1D", "consistent", "symmetric"),
        boundarySlopes: choice("the slopes along a boundary with values", "fixed", "free"),
        quadrature,
      },
    },
    nonconformingFv: {
      summary: "Nonconforming finite volumes on quadrilaterals.",
      create: nonconformingFv,
      options: {
        trial: choice("the functions on a cell", "linear", "bilinear"),
        test: choice("the control volumes", "median", "rectangle", "overlapping", "galerkin"),
        mass,
        quadrature,
      },
    },
    serendipityFve: {
      summary: "Quadratic finite volume elements on convex polygons.",
      create: serendipityFve,
      options: { alpha, beta, quadrature },
    },
    enriched: {
      summary: "Galerkin elements for interfaces that a 1D mesh ignores. The default there.",
      create: enriched,
      options: { degree, quadrature },
    },
    fittedFd: {
      summary: "Three-point differences with interfaces, in 1D.",
      create: fittedFd,
      options: { correction: choice("the terms that an interface's own equation has", "full", "source", "none") },
    },
    tailored: {
      summary: "Tailored finite points: each cell is solved exactly, however thin the layers.",
      create: tailored,
      options: { quadrature },
    },
    lobattoFd: {
      summary: "Differences of order degree + 2 on grids, with a fast solver.",
      create: lobattoFd,
      options: { degree, boundaryValues: choice("how the nodes of a boundary get their values", "nodal", "projected") },
    },
    shortleyWeller: {
      summary: "Five-point differences on graded rectangles and right triangles.",
      create: shortleyWeller,
      options: { dual: choice("the weights of the source on triangles", "circumcentre", "barycentre") },
    },
    upwind: {
      summary: "Finite volume elements that take convection from upstream, and do not oscillate.",
      create: upwind,
      options: {
        flux: choice("how the direction of the flow counts", ...UPWIND_FLUXES),
        degree,
        dual: choice("the control volumes on triangles", "barycentre", "circumcentre"),
        load: choice("the rule for the source", "integrated", "nodal"),
        divergence: choice("the rule for u div b in an advection", "lumped", "consistent"),
        weight: { description: "how far the weighted scheme leans upstream", type: "number" },
        alpha,
        beta,
        mass,
        quadrature,
      },
    },
    dg: {
      summary: "Discontinuous Galerkin elements.",
      create: dg,
      options: {
        degree: { ...degree, minimum: 0 },
        flux: choice("the trace of diffusion", ...DG_FLUXES),
        penalty: number("the factor of diffusion [u] / h"),
        beta0: number("the same, for the DDG fluxes"),
        beta1: number("the factor of diffusion h [u'']"),
        trace: choice("the side that gives u in the LDG fluxes", "minus", "plus", "mean"),
        cells: choice("the mesh's own, or those of its dual", "primal", "dual"),
        limiter,
        ...convection,
        quadrature,
      },
    },
    spectralVolume: {
      summary: "A polynomial on each cell of a grid, which balances over boxes inside it.",
      create: spectralVolume,
      options: {
        degree,
        points: choice("where each cell is cut", "gauss", "radau"),
        trace: choice("the side that gives u, for diffusion", "minus", "plus"),
        start: choice("how the first state becomes polynomials", "interpolant", "projection"),
        inflow: choice("the same for the inflow", "interpolant", "projection"),
        startCorrections: number("how many terms correct the first state"),
        inflowCorrections: number("the same for the inflow"),
        limiter,
        ...convection,
        quadrature,
      },
    },
    monotoneFv: {
      summary: "One value on each dual cell, and a monotone flux: shocks without overshoot.",
      create: monotoneFv,
      options: {
        ...convection,
        dual: choice("the control volumes on triangles", "barycentre", "circumcentre"),
        quadrature,
      },
    },
    characteristic: {
      summary: "Follows the flow back at each time step, however long.",
      create: characteristic,
      options: { interpolation: choice("at the foot of each characteristic", "linear", "quadratic"), quadrature },
    },
    stabilizedFve: {
      summary: "Stokes flow: linear velocity and pressure. The default there.",
      create: stabilizedFve,
      options: stabilized,
    },
    stabilizedFem: {
      summary: "Stokes flow: the Galerkin twin of stabilizedFve.",
      create: stabilizedFem,
      options: stabilized,
    },
    crouzeixRaviart: {
      summary: "Stokes flow, free of divergence on each triangle.",
      create: crouzeixRaviart,
      options: { quadrature },
    },
    mixedFve: { summary: "Elasticity, with unknowns for the stress.", create: mixedFve, options: { quadrature } },
    ciarletRaviart: {
      summary: "Plates, on any triangles. The default there.",
      create: ciarletRaviart,
      options: mixedPlate,
    },
    hermannMiyoshi: {
      summary: "Plates, on grids that are cut along one diagonal.",
      create: hermannMiyoshi,
      options: mixedPlate,
    },
    thirteenPoint: { summary: "Plates, by differences on rectangles.", create: thirteenPoint, options: {} },
    zienkiewicz: { summary: "Plates, by cubics on right triangles.", create: zienkiewicz, options: plate },
    adini: { summary: "Plates, by cubics on rectangles.", create: adini, options: plate },
    hermiteFem: {
      summary: "Beams, by Galerkin's method. The default there is hermiteFve.",
      create: hermiteFem,
      options: { quadrature },
    },
    fivePoint: { summary: "Beams, by differences.", create: fivePoint, options: {} },
  }),
);
