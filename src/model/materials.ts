// The coefficients of a problem, and the cells on which each set of them holds.
import type { Partition } from "../assemble/items.js";
import { CovolumeError } from "../errors/error.js";
import { checkNames, invalid, isList } from "../errors/validate.js";
import { formatPoint } from "../errors/wording.js";
import { type Context, type Point, readScalar, readVector, type Scalar, ZERO } from "../expression/coefficient.js";
import type { Unknown } from "../expression/context.js";
import { apply, checked, divide, dot, type Expression, multiply, subtract } from "../expression/graph.js";
import type { Mesh } from "../mesh/mesh.js";
import { COEFFICIENTS, WAVE_COEFFICIENTS } from "./fields.js";
import { overlay, type Override, regionsOf } from "./regions.js";
import { readStorage, type Storage } from "./storage.js";

export interface Tensor {
  readonly isZero: boolean;
  /** A scalar where the tensor is a multiple of the identity; otherwise its rows. */
  at(point: Point, u?: Unknown): Expression | Expression[][];
  readonly dependsOnU: boolean;
  readonly usesOwnValue?: boolean;
  readonly vanishesWithU?: boolean;
  readonly isMatrix?: boolean;
  /** Its value, if it is a scalar that is the same everywhere. */
  readonly constant?: number;
}

export interface Material extends Storage {
  readonly diffusion: Tensor;
  readonly velocity: readonly Scalar[];
  readonly flux: readonly Scalar[];
  /** A flux that uses gradients. It counts as diffusion, and no scheme upwinds it. */
  readonly diffusiveFlux?: readonly Scalar[];
  readonly advection: readonly Scalar[];
  readonly reaction: Scalar;
  readonly source: Scalar;
  readonly gradientStorage: Tensor;
  /** Of a wave. */
  readonly damping: Scalar;
  /** If a symmetry has weighed the coefficients, those that were stated. */
  readonly stated?: Material;
}

export interface Materials extends Partition<Material> {
  /** Equal for cells that have the same diffusion, velocity and flux, between which the gradient does not jump. */
  fluxKindOf(cell: number): number;
}

/** Not negative if the symmetric part of a tensor, whose diagonal is not, has no negative eigenvalue. */
function marginOf(rows: Expression[][]): Expression {
  const roots = rows.map((row, k) => apply("sqrt", row[k]));
  const pairs = [
    [0, 1],
    [1, 2],
    [2, 0],
  ]
    .slice(0, rows.length === 2 ? 1 : 3)
    .map(([i, j]) => ({
      bound: multiply(roots[i], roots[j]),
      mean: dot([0.5, 0.5], [rows[i][j], rows[j][i]]),
    }));
  const margins = pairs.map(({ bound, mean }) => subtract(multiply(1 + 1e-12, bound), apply("abs", mean)));
  if (rows.length === 2) return margins[0];
  const cosines = pairs.map(({ bound, mean }) => divide(mean, apply("max", bound, Number.MIN_VALUE)));
  const determinant = dot([1 + 1e-12, 2, -1], [1, cosines.reduce(multiply), dot(cosines, cosines)]);
  return margins.reduce((a, b) => apply("min", a, b), determinant);
}

export function readTensor(given: unknown, context: Context, field: string): Tensor {
  const { dimension } = context;
  if (!isList(given)) return readScalar(given, context, field, "non-negative");
  const rows = Array.from(given);
  if (rows.length !== dimension || !rows.every((row) => isList(row) && row.length === dimension)) {
    const example = ["[[k]]", "[[kxx, kxy], [kyx, kyy]]", "[[kxx, kxy, kxz], [kyx, kyy, kyz], [kzx, kzy, kzz]]"][
      dimension - 1
    ];
    throw invalid(field, `must be one coefficient, or rows such as ${example}`, given);
  }
  const entries = (rows as unknown[][]).map((row, i) =>
    Array.from(row, (entry, j) => readScalar(entry, context, `${field}[${i}][${j}]`, i === j ? "non-negative" : "any")),
  );
  if (dimension === 1) return entries[0][0];
  const semidefinite = {
    least: 0,
    most: Infinity,
    fail(_: number, point: number[] | undefined): Error {
      const place = point ? `at ${formatPoint(point)}` : "everywhere";
      const reason = `it must have kxx kyy >= ((kxy + kyx) / 2)^2${dimension > 2 ? ", the like for the other axes, and no negative determinant" : ""}`;
      return new CovolumeError("invalid-coefficient", `${field} is negative in some direction ${place}; ${reason}.`);
    },
  };
  const constants = entries.map((row) => row.map(({ constant }) => constant));
  const isConstant = constants.flat().every((entry) => entry !== undefined);
  if (isConstant) checked(marginOf(constants as number[][]), semidefinite, []);
  return {
    isMatrix: true,
    isZero: entries.flat().every(({ isZero }) => isZero),
    dependsOnU: entries.flat().some(({ dependsOnU }) => dependsOnU),
    usesOwnValue: entries.flat().some(({ usesOwnValue }) => usesOwnValue),

    at(point, u) {
      const values = entries.map((row) => row.map((entry) => entry.at(point, u)));
      const margin = isConstant ? 0 : checked(marginOf(values), semidefinite, point);
      // Only what is used gets computed, so the check has to be part of an entry. It never changes that entry.
      if (typeof margin !== "number") values[0][0] = apply("max", values[0][0], apply("min", margin, 0));
      return values;
    },
  };
}

type CoefficientName = Exclude<keyof Material, "stated" | "diffusiveFlux" | keyof Storage>;

const READERS: { [Name in CoefficientName]: (given: unknown, context: Context, field: string) => Material[Name] } = {
  diffusion: readTensor,
  velocity: readVector,
  flux: (given, context, field) => readVector(given, { ...context, isFlux: true }, field),
  advection: readVector,
  reaction: readScalar,
  source: readScalar,
  gradientStorage: readTensor,
  damping: readScalar,
};

const NAMES = Object.keys(READERS) as CoefficientName[];

/** A material with the given coefficients, and no others. */
export function materialOf(dimension: number, coefficients: Partial<Material>): Material {
  const zeros = new Array<Scalar>(dimension).fill(ZERO);
  const scalars = {
    diffusion: ZERO,
    reaction: ZERO,
    source: ZERO,
    storage: ZERO,
    gradientStorage: ZERO,
    damping: ZERO,
  };
  return { ...scalars, velocity: zeros, flux: zeros, advection: zeros, ...coefficients };
}

/** The same cells, with each material changed. */
export function mapMaterials(materials: Materials, change: (material: Material) => Material): Materials {
  const changed = new Map(materials.parts.map(({ material }) => [material, change(material)]));
  const replace = (parts: Materials["parts"]): Materials["parts"] =>
    parts.map(({ material, cells }) => ({ cells, material: changed.get(material) as Material }));
  return {
    ...materials,
    parts: replace(materials.parts),
    of: (cell) => changed.get(materials.of(cell)) as Material,
    split: (cells) => replace(materials.split(cells)),
  };
}

function readGiven(given: Record<string, unknown>, context: Context, prefix: string): Partial<Material> {
  const present = NAMES.filter((name) => given[name] !== undefined);
  const read = Object.fromEntries(present.map((name) => [name, READERS[name](given[name], context, prefix + name)]));
  return { ...read, ...readStorage(given, context, prefix) };
}

/** Reads the problem's coefficients and their overrides. Cells that lie in the same regions share a material. */
export function readMaterials(
  problem: Record<string, unknown>,
  mesh: Mesh,
  context: Context,
  isWave = false,
  layers: readonly Override[] = [],
): Materials {
  const base = materialOf(mesh.dimension, {
    storage: readScalar(1, context, "storage"),
    ...readGiven(problem, context, ""),
  });
  const { indexOf, all, ...partition } = overlay(
    mesh,
    base,
    [...layers, ...regionsOf(problem.regions, mesh)],
    (given, field) =>
      readGiven(checkNames(isWave ? WAVE_COEFFICIENTS : COEFFICIENTS, given, field), context, `${field}.`),
  );
  const kinds = all.map((own) =>
    all.findIndex((material) =>
      (["diffusion", "velocity", "flux"] as const).every((name) => material[name] === own[name]),
    ),
  );
  const materials = { ...partition, fluxKindOf: (cell: number) => kinds[indexOf(cell)] };
  const isDiffusive = ({ flux }: Material): boolean => flux.some(({ usesGradient }) => usesGradient);
  if (!all.some(isDiffusive)) return materials;
  return mapMaterials(materials, (material) =>
    isDiffusive(material)
      ? { ...material, flux: material.flux.map(() => ZERO), diffusiveFlux: material.flux }
      : material,
  );
}

export function isZero(vector: readonly Scalar[]): boolean {
  return vector.every((component) => component.isZero);
}

/** Whether any coefficient that acts in a steady state depends on u. */
export function dependsOnU(material: Material): boolean {
  const { diffusion, velocity, flux, diffusiveFlux = [], advection, reaction, source } = material;
  return [diffusion, ...velocity, ...flux, ...diffusiveFlux, ...advection, reaction, source].some(
    (coefficient) => coefficient.dependsOnU,
  );
}
