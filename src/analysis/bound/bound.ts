import * as v from "valibot";
import { solveModel } from "../../equations/scalar/solve.js";
import { schemeOf } from "../../equations/scalar/species.js";
import { CovolumeError } from "../../errors/error.js";
import { checkFields, invalid, wholeNumber } from "../../errors/validate.js";
import { inTriangles } from "../../mesh/subdivide.js";
import { isZero } from "../../model/materials.js";
import type { Model } from "../../model/model.js";
import { type Solution, SteadySolution } from "../../model/solution.js";
import { hasShape } from "../../schemes/checks.js";
import { fem } from "../../schemes/fem.js";
import type { VectorField } from "../../space/vector-field.js";
import { type Examined, examineData } from "./data.js";
import { squaredDistances } from "./distance.js";
import { type Estimate, estimate } from "./estimate.js";

/** How large the error is at most, and where it lies. */
export interface ErrorBound {
  /** On the error in the energy norm: the root of the integrals of diffusion |grad e|^2, reaction e^2 and transfer e^2. */
  readonly bound: number;
  /** Each cell's share. Their squares add up to that of `bound`. */
  readonly cells: Float64Array;
  /** Whether the error is known to be at most `bound`. If not, that is an estimate, and `caveats` says why. */
  readonly guaranteed: boolean;
  readonly caveats: readonly string[];
  /** A J on triangles whose normal part is continuous, and which balances the source in each of them. */
  readonly flux: VectorField;
}

/** What `errorBound` takes. */
export interface ErrorBoundOptions {
  /** How many steps of conjugate gradients sharpen the bound; by default 3. `Infinity` goes on until they converge. */
  readonly steps?: number;
}

/** @internal Refuses the problems whose error has no bound here. */
export function requireBoundable({ mesh, clock, interfaces, pointSources, boundary }: Model, caller: string): void {
  const obstacles: [boolean, string][] = [
    [
      mesh.dimension !== 2 || hasShape(mesh, "polygon") || mesh.geometry.hasCollapsedSides,
      "cells other than triangles and quadrilaterals",
    ],
    [clock !== undefined, "problems in time"],
    [interfaces.length > 0, "interfaces"],
    [boundary.periodic.length > 0, "periodic sides"],
    [pointSources.length > 0, "point sources, whose solutions have no finite energy"],
  ];
  for (const [isThere, what] of obstacles)
    if (isThere)
      throw new CovolumeError(
        "unsupported",
        `${caller} does not support ${what}. Use converge, which compares meshes.`,
      );
}

function caveatsOf({ mesh: { geometry }, materials, isNonlinear, radialWeight }: Model): string[] {
  const failures: [boolean, string][] = [
    [Boolean(geometry.bends?.size), "The cells only come close to the curves of the domain."],
    [
      materials.parts.some(({ material }) => !isZero(material.velocity) || !isZero(material.advection)),
      "There is a flow.",
    ],
    [isNonlinear, "The problem is nonlinear."],
    [radialWeight !== undefined, "The body has a symmetry."],
  ];
  return failures.flatMap(([fails, caveat]) => (fails ? caveat : []));
}

function sumOf(values: Float64Array): number {
  let sum = 0;
  for (let index = 0; index < values.length; index++) sum += values[index];
  return sum;
}

/** The data are sampled on at least this many parts of cells, and on more while two rules differ by this share of the square. */
const LEAST_PARTS = 2000;
const MOST_PARTS = 200_000;
const WANTED_DOUBT = 1e-4;

/** Beyond this share, the quadrature is not to be trusted. */
const MOST_DOUBT = 0.02;

function settled<Found extends Pick<Estimate, "squares" | "doubt" | "noise" | "caveats">>(
  cellCount: number,
  leastLevel: number,
  find: (level: number) => Found,
): Found {
  for (
    let level = Math.max(leastLevel, Math.ceil(Math.log2(LEAST_PARTS / cellCount) / 2)), before = Infinity;
    ;
    level++
  ) {
    const found = find(level);
    const share = (found.doubt - found.noise) / sumOf(found.squares);
    if (!(share > WANTED_DOUBT)) return found;
    // Where finer parts gain little, the doubt is in the boundary values or at a singularity.
    const isLast = share > before / 1.5 || cellCount * 4 ** (level + 1) > MOST_PARTS;
    before = share;
    if (isLast)
      return share > MOST_DOUBT
        ? { ...found, caveats: [...found.caveats, "The data vary too fast to be integrated on this mesh. Refine it."] }
        : found;
  }
}

/** For a Lagrange scheme on triangles, on as many parts as its data need. */
function directly(solution: SteadySolution, steps: number): Estimate & Examined {
  const { model, mesh, values } = solution;
  const largest = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const mostLevel = Math.max(0, Math.floor(Math.log2(MOST_PARTS / mesh.cellCount) / 2));
  const { level, caveats } = model.isNonlinear ? { level: 0, caveats: [] } : examineData(model, largest, mostLevel);
  const found = settled(mesh.cellCount, level, (each) => estimate(solution, steps, each));
  return { ...found, level, caveats: [...caveats, ...found.caveats] };
}

/** By way of the quadratic Galerkin solution on triangles: its bound, and the distance to it. */
function byDetour(solution: SteadySolution, steps: number): Omit<Estimate, "doubt" | "noise"> {
  const { mesh, firstChild } = inTriangles(solution.mesh);
  const model = solution.model.on(mesh);
  const other = solveModel(model, fem({ degree: 2 }).fitTo(model));
  const parents = new Int32Array(mesh.cellCount);
  firstChild.forEach((first, parent) => parents.fill(parent, first, firstChild[parent + 1]));
  const own = directly(other, steps);
  const distance = settled(mesh.cellCount, own.level, (level) => {
    const [fine, rough] = squaredDistances(solution, other, parents, level);
    const doubt = sumOf(fine.map((square, cell) => Math.abs(square - rough[cell])));
    return {
      squares: fine.map((square, cell) => Math.max(square, rough[cell])),
      doubt,
      noise: own.noise,
      caveats: [] as string[],
    };
  });
  const terms = [own, distance].map((term) => ({ ...term, norm: Math.sqrt(sumOf(term.squares)) }));
  const squares = new Float64Array(solution.mesh.cellCount);
  for (const { squares: each, norm } of terms)
    if (norm > 0)
      parents.forEach((parent, cell) => (squares[parent] += (each[cell] * (terms[0].norm + terms[1].norm)) / norm));
  return { squares, caveats: [...new Set([...own.caveats, ...distance.caveats])], flux: own.flux };
}

/**
 * An upper bound on the error of a steady solution in 2D, from the solution and its data alone. It is sharpest, and costs
 * least, for `fem` and `fve` of degrees 1 and 2 on triangles.
 */
export function errorBound(solution: Solution, options: ErrorBoundOptions = {}): ErrorBound {
  if (!(solution instanceof SteadySolution))
    throw invalid("errorBound: the solution", "must be the solution of a scalar problem, from solve", solution);
  const { steps = 3 } = checkFields(
    { steps: v.optional(v.union([wholeNumber(0), v.literal(Infinity)], "must be a whole number, or Infinity")) },
    options,
    "errorBound",
  );
  const { model, mesh, space } = solution;
  const { name } = schemeOf(solution.model);
  requireBoundable(model, "errorBound");
  if (space.isBroken || name === "nonconformingFv" || name === "tailored" || name === "serendipityFve")
    throw new CovolumeError("unsupported", `errorBound does not support ${name}. Use fve() or fem().`);
  const isDirect = mesh.geometry.stride === 3 && (name === "fem" || name === "fve");
  const { squares, flux, ...found } = isDirect ? directly(solution, steps) : byDetour(solution, steps);
  const bound = Math.sqrt(sumOf(squares));
  const caveats = [...caveatsOf(model), ...found.caveats];
  if (!Number.isFinite(bound))
    throw new CovolumeError("invalid-coefficient", "The energy overflows. Choose units that make the numbers smaller.");
  let field: VectorField | undefined;
  return {
    bound,
    cells: squares.map(Math.sqrt),
    guaranteed: caveats.length === 0,
    caveats,
    get flux() {
      return (field ??= flux());
    },
  };
}
