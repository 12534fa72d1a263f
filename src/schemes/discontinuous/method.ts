// A discontinuous scheme on the cells of a mesh, from its tables and its traces.
import { evaluateAt } from "../../expression/coefficient.js";
import type { Table } from "../../form/table.js";
import { cellMeasure } from "../../mesh/cells.js";
import type { CellGrid } from "../../mesh/grid.js";
import { materialOf } from "../../model/materials.js";
import type { Model } from "../../model/model.js";
import type { Extension, Method } from "../../model/scheme.js";
import { brokenSpace } from "../../space/elements/broken.js";
import type { Space } from "../../space/space.js";
import type { CellView } from "../../space/view.js";
import { refusal } from "../checks.js";
import { courantStepOf } from "./courant.js";
import { type Directions, directionsOf } from "./directions.js";
import { ExplicitOperator } from "./explicit.js";
import { type FaceTerms, innerFaces, interfaceFaces, outerFaces, type Sampler } from "./faces.js";
import { partnersOf } from "./items.js";
import { liftedGradient, liftedTerms, type Lifting } from "./lifting.js";
import { limiterOf } from "./limiter.js";
import type { ConvectionOptions, LimiterOption } from "./options.js";
import type { Penalty } from "./penalty.js";
import { hasDiffusion, hasShocks } from "./settings.js";

export interface Recipe
  extends ConvectionOptions, LimiterOption, Pick<Method, "quadrature" | "tableOf" | "superconvergence"> {
  readonly name: string;
  readonly degree: number;
  readonly grid: CellGrid | undefined;
  readonly penalty: Penalty;
  /** Whether diffusion goes by the lifted gradient, and not by the gradient in each cell. */
  readonly isLifted: boolean;
  readonly plusShares: readonly number[];
  gradientTable(view: CellView): Table;
  readonly sampler?: Sampler;
  start?(space: Space, ...given: Parameters<NonNullable<Extension["start"]>>): Float64Array | undefined;
}

/** The Courant numbers of upwinding in 1D (Cockburn and Shu, "Runge-Kutta discontinuous Galerkin methods"), as a fit. */
function courantNumber(degree: number, stepper: string): number {
  return degree === 0 ? 1 : (stepper === "rk4" ? 1.39 : 1.25) / (degree + 1) ** 1.64;
}

/** The lifting of a discontinuous method, for the tests of papers that print q. */
export const liftings = new WeakMap<Method, Lifting>();

/** The penalty of a piece grows as it shrinks. Below this share of its cell, that costs too many digits. */
const THINNEST_PIECE = 1e-7;

function requireContacts(model: Model, { name, isLifted }: Recipe): void {
  if (isLifted) throw refusal(name, "the LDG fluxes with interfaces", 'flux "ip"');
  if (model.system().length > 1) throw refusal(name, "interfaces for several species", "fve() or fem()");
  if (model.interfaces.some(({ initialJump }) => initialJump !== undefined))
    throw refusal(name, "initialJump", "an initial that has the jump");
  for (const cells of model.pieces) {
    const lengths = cells.map((cell) => cellMeasure(model.mesh.geometry, cell));
    if (Math.min(...lengths) < THINNEST_PIECE * Math.max(...lengths))
      throw refusal(name, "an interface this close to a point of the mesh", "enriched(), or move the point onto it");
  }
}

export function discontinuousMethod(model: Model, recipe: Recipe): Method {
  const { name, degree, grid, isLifted, penalty, sampler } = recipe;
  const { mesh, boundary, materials } = model;
  if (materials.parts.some(({ material }) => !material.gradientStorage.isZero))
    throw refusal(name, "gradientStorage", "fve() or fem()");
  const diffuses = hasDiffusion(model);
  const isLimited =
    degree > 0 && (recipe.limiter ?? (hasShocks(model) && !hasDiffusion(model) && model.clock !== undefined));
  if (diffuses && isLifted && model.system().length > 1)
    throw refusal(name, "the LDG fluxes for several species", 'dg({ flux: "ip" })');
  if (diffuses && degree === 0 && (!grid || isLifted))
    throw refusal(name, 'diffusion at degree 0, except with flux "ip" on a grid', "degree 1, or monotoneFv()");
  if (recipe.limiter && (!model.clock || model.isWave))
    throw refusal(name, "a limiter in a steady problem or a wave", "evolve");
  if (model.interfaces.length > 0) requireContacts(model, recipe);
  const space = brokenSpace(mesh, degree);
  const partners = partnersOf(model);
  const lifting = { model, partners, plusShares: recipe.plusShares, gradientTable: recipe.gradientTable };
  const isCentral = isLifted && diffuses && recipe.plusShares.includes(0.5);

  let directions: Directions | undefined;
  const extension: Extension = {
    terms(items, species, { convection, rest }) {
      const contacts = rest ? interfaceFaces(items, species, { model, penalty }) : [];
      if (!convection && !(rest && diffuses)) return contacts;
      const terms: FaceTerms = {
        model,
        convection: convection ? recipe : undefined,
        penalty: rest ? penalty : undefined,
        sampler,
      };
      const lifted = rest && isLifted && diffuses ? liftedTerms(items, species, lifting) : [];
      return [
        ...innerFaces(items, species, terms, partners),
        ...outerFaces(items, species, terms),
        ...lifted,
        ...contacts,
      ];
    },
    start: (initial, projection) => recipe.start?.(space, initial, projection),
    explicit: (discrete) => new ExplicitOperator(discrete, mesh.dimension < 3 ? grid : undefined, isCentral ? 2 : 1),
    guards(discrete, { stepper, tableau }) {
      const limit = isLimited ? limiterOf(discrete.dofs, partners, model.conservationLaw?.isAdmissible) : undefined;
      const followsWaves =
        !diffuses && (isLimited || hasShocks(model)) && (degree === 0 || stepper === "rk4" || stepper === "ssp-rk3");
      const courantStep =
        followsWaves && !tableau.isAlwaysStable
          ? courantStepOf(discrete, courantNumber(degree, stepper), true)
          : undefined;
      return { limit: limit && ((_, state) => limit(state)), courantStep };
    },
    traceAt(facet, valueAt) {
      const value = boundary.dirichlet.find(({ facets }) => facets.includes(facet))?.value;
      const position = Float64Array.of(mesh.geometry.points[mesh.geometry.vertices[facet]]);
      const flow = diffuses ? undefined : (directions ??= directionsOf(model));
      const plusShare = flow ? Number(flow.signsOf(flow.materials.of(facet >> 1))[0] < 0) : recipe.plusShares[0];
      const share = facet % 2 === 1 ? plusShare : 1 - plusShare;
      if (partners[facet] >= 0) return (1 - share) * valueAt(facet) + share * valueAt(partners[facet]);
      return value && (diffuses || share === 1) ? evaluateAt(value, position, 1)[0] : valueAt(facet);
    },
    liftedGradient: diffuses ? (dofs) => liftedGradient(dofs, lifting) : undefined,
  };
  const method: Method = {
    space,
    quadrature: recipe.quadrature,
    superconvergence: recipe.superconvergence,
    needsDirectSolver: true,
    isUpwinded: true,
    weakDirichlet: boundary.dirichlet,
    model: { ...model, interfaces: [], boundary: { ...boundary, dirichlet: [], periodic: [] } },
    extension,
    tableOf(view, quadrature, material) {
      const table = recipe.tableOf(view, quadrature, material);
      return isLifted
        ? { ...table, special: (_, terms) => ({ ...terms, diffusion: materialOf(1, {}).diffusion }) }
        : table;
    },
  };
  liftings.set(method, lifting);
  return method;
}
