// A discontinuous scheme on the cells of a mesh, from its tables and its traces.
import type { ExtendedMethod, Extension } from "../../assemble/extension.js";
import { evaluateAt } from "../../expression/coefficient.js";
import type { Table } from "../../form/table.js";
import { cellOfFacet, indicesWhere } from "../../mesh/cells.js";
import type { CellGrid } from "../../mesh/grid.js";
import { materialOf } from "../../model/materials.js";
import type { Model } from "../../model/model.js";
import type { Method } from "../../model/scheme.js";
import { brokenSpace } from "../../space/elements/broken.js";
import type { Space } from "../../space/space.js";
import type { CellView } from "../../space/view.js";
import { refusal } from "../checks.js";
import { courantStepOf } from "./courant.js";
import { type Directions, directionsOf } from "./directions.js";
import { ExplicitOperator } from "./explicit.js";
import { type FaceTerms, innerFaces, outerFaces, type Sampler } from "./faces.js";
import { partnersOf, termsIn } from "./items.js";
import { liftedContributions, liftedGradient, type Lifting } from "./lifting.js";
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

/** Each cell with each neighbour; or if the neighbours also meet each other, with all at once. */
function cliquesOf(
  { mesh: { geometry, cellCount }, nodes, stride }: Space,
  partners: Int32Array,
  isStar: boolean,
): ReturnType<NonNullable<Extension["cliques"]>> {
  const owners = isStar
    ? indicesWhere(cellCount, () => true)
    : indicesWhere(
        partners.length,
        (facet) => partners[facet] > facet || (partners[facet] < 0 && facet % geometry.stride === 0),
      );
  const width = isStar ? geometry.stride + 1 : 2;
  const members = new Int32Array(owners.length * width * stride).fill(-1);
  owners.forEach((owner, index) => {
    const others = isStar
      ? partners.subarray(owner * geometry.stride, (owner + 1) * geometry.stride)
      : [partners[owner]];
    [isStar ? owner * geometry.stride : owner, ...others].forEach((facet, place) => {
      const cell = cellOfFacet(geometry, facet);
      if (facet >= 0) members.set(nodes.subarray(cell * stride, (cell + 1) * stride), (index * width + place) * stride);
    });
  });
  return { stride: width * stride, members };
}

/** The Courant numbers of upwinding in 1D (Cockburn and Shu, "Runge-Kutta discontinuous Galerkin methods"), as a fit. */
function courantNumber(degree: number, stepper: string): number {
  return degree === 0 ? 1 : (stepper === "rk4" ? 1.39 : 1.25) / (degree + 1) ** 1.64;
}

/** The lifting of a discontinuous method, for the tests of papers that print q. */
export const liftings = new WeakMap<Method, Lifting>();

export function discontinuousMethod(model: Model, recipe: Recipe): ExtendedMethod {
  const { name, degree, grid, isLifted, penalty, sampler } = recipe;
  const { mesh, boundary, materials } = model;
  if (materials.parts.some(({ material }) => !material.gradientStorage.isZero))
    throw refusal(name, "gradientStorage", "fve() or fem()");
  const [diffuses, isLimited] = [
    hasDiffusion(model),
    degree > 0 && (recipe.limiter ?? (hasShocks(model) && !hasDiffusion(model) && model.clock !== undefined)),
  ];
  if (diffuses && isLifted && model.system().length > 1)
    throw refusal(name, "the LDG fluxes for several species", 'dg({ flux: "ip" })');
  if (diffuses && degree === 0 && (!grid || isLifted))
    throw refusal(name, 'diffusion at degree 0, except with flux "ip" on a grid', "degree 1, or monotoneFv()");
  if (recipe.limiter && (!model.clock || model.isWave))
    throw refusal(name, "a limiter in a steady problem or a wave", "evolve");
  const [space, partners] = [brokenSpace(mesh, degree), partnersOf(model)];
  const lifting = { model, partners, plusShares: recipe.plusShares, gradientTable: recipe.gradientTable };
  const isCentral = isLifted && diffuses && recipe.plusShares.includes(0.5);

  let directions: Directions | undefined;
  const extension: Extension = {
    contributions(discretisation, selection, isOuterOnly = false) {
      const { convection, diffusion } = termsIn(selection, mesh.dimension);
      if (!convection && !(diffusion && diffuses)) return [];
      const terms: FaceTerms = {
        model,
        convection: convection ? recipe : undefined,
        penalty: diffusion ? penalty : undefined,
        sampler,
      };
      const lifted = diffusion && isLifted ? liftedContributions(discretisation, lifting, isOuterOnly) : [];
      return [
        ...innerFaces(discretisation, terms, partners, isOuterOnly),
        ...outerFaces(discretisation, terms),
        ...lifted,
      ];
    },
    cliques: () => cliquesOf(space, partners, isLifted && diffuses),
    start: (initial, projection) => recipe.start?.(space, initial, projection),
    explicit: (species) => new ExplicitOperator(species, grid, isCentral ? 2 : 1),
    guards(species, { stepper, tableau }) {
      const limit = isLimited ? limiterOf(species, partners, model.isAdmissible) : undefined;
      const followsWaves =
        !diffuses && (isLimited || hasShocks(model)) && (degree === 0 || stepper === "rk4" || stepper === "ssp-rk3");
      const courantStep =
        followsWaves && !tableau.isAlwaysStable
          ? courantStepOf(species, courantNumber(degree, stepper), true)
          : undefined;
      return { limit: limit && ((_, state) => limit(state)), courantStep };
    },
    traceAt(facet, valueAt) {
      const value = boundary.values.find(({ facets }) => facets.includes(facet))?.value;
      const position = Float64Array.of(mesh.geometry.points[mesh.geometry.vertices[facet]]);
      const flow = diffuses ? undefined : (directions ??= directionsOf(model));
      const plusShare = flow ? Number(flow.signsOf(flow.materials.of(facet >> 1))[0] < 0) : recipe.plusShares[0];
      const share = facet % 2 === 1 ? plusShare : 1 - plusShare;
      if (partners[facet] >= 0) return (1 - share) * valueAt(facet) + share * valueAt(partners[facet]);
      return value && (diffuses || share === 1) ? evaluateAt(value, position, 1)[0] : valueAt(facet);
    },
    liftedGradient: diffuses ? (discretisation) => liftedGradient(discretisation, lifting) : undefined,
  };
  const method: ExtendedMethod = {
    space,
    quadrature: recipe.quadrature,
    superconvergence: recipe.superconvergence,
    needsDirectSolver: true,
    isUpwinded: true,
    weakValues: boundary.values,
    model: { ...model, boundary: { ...boundary, values: [], periodic: [] } },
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
