// Which condition holds on each outer facet.
import * as v from "valibot";
import { CovolumeError, type Warning } from "../errors/error.js";
import { check, checkFields, oneOf, record } from "../errors/validate.js";
import { findNamed, formatPoint, quote } from "../errors/wording.js";
import { AXES, type Context, type Point, readScalar, type Scalar } from "../expression/coefficient.js";
import type { Expression } from "../expression/graph.js";
import { facetCentre } from "../mesh/cells.js";
import type { Mesh } from "../mesh/mesh.js";
import { type PeriodicSides, periodicSides } from "../space/numbering.js";
import { onFacets } from "./data.js";
import type { Material } from "./materials.js";

/** J.n = transfer (u - ambient) - inflow, plus (velocity u + flux) . n if it is open. */
export interface NaturalCondition {
  readonly transfer?: Scalar;
  readonly ambient?: Scalar;
  readonly inflow?: Scalar;
  readonly open?: boolean;
  readonly radiation?: Scalar;
  /** On an open facet, the value that comes in where the flow does. */
  readonly upstream?: Scalar;
  /** A vector whose outward normal part is added to the inflow. */
  incoming?(material: Material, point: Point): Expression[];
}

export interface Boundary {
  /** In the order in which they were given. */
  readonly dirichlet: readonly { readonly name: string; readonly facets: Int32Array; readonly value: Scalar }[];
  readonly natural: readonly { readonly facets: Int32Array; readonly law: NaturalCondition }[];
  readonly periodic: readonly PeriodicSides[];
  /** The facets that `"*"` stands for. */
  readonly rest: Int32Array;
  /** The facets without a condition. */
  readonly closed: Int32Array;
}

const anything = v.optional(v.unknown());

function readCondition(given: unknown, context: Context, field: string): NaturalCondition & { value?: Scalar } {
  if (typeof given !== "object") {
    throw new CovolumeError("invalid-input", `${field} must be a condition, such as { value: 0 } or { inflow: 1 }.`);
  }
  const fields = checkFields(
    {
      value: anything,
      inflow: anything,
      transfer: anything,
      ambient: anything,
      radiation: anything,
      open: v.optional(v.literal(true, "must be true")),
    },
    given,
    field,
  );
  const kinds = (["value", "inflow", "transfer", "radiation", "open"] as const).filter(
    (kind) => fields[kind] !== undefined,
  );
  if (kinds.length > 1) throw new CovolumeError("conflict", `${field} has both ${kinds[0]} and ${kinds[1]}. Give one.`);
  if (fields.ambient !== undefined && kinds[0] !== "transfer") {
    throw new CovolumeError("invalid-input", `${field}.ambient needs transfer beside it.`);
  }
  if (kinds.length === 0)
    throw new CovolumeError("invalid-input", `${field} needs one of value, inflow, transfer and open.`);
  const [kind] = kinds;
  if (kind === "open") return { open: true };
  if (kind !== "transfer")
    return { [kind]: readScalar(fields[kind], { ...context, mayUseU: kind === "inflow" }, `${field}.${kind}`) };
  return {
    transfer: readScalar(fields.transfer, context, `${field}.transfer`, "non-negative"),
    ambient: readScalar(fields.ambient === undefined ? 0 : fields.ambient, context, `${field}.ambient`),
  };
}

/** The outer facets of a name. `field` is where it was used. */
export function findBoundary(mesh: Mesh, name: string, field: string): Int32Array {
  const { boundary } = mesh.sets;
  const other = (["curve", "region", "marker"] as const).find((kind) => mesh.sets[kind].has(name));
  if (boundary.has(name) || !other) return findNamed(boundary, name, "boundary", field);
  const what = { curve: "lies inside the mesh", region: "is a region", marker: "is a set of points" }[other];
  throw new CovolumeError(
    "unknown-name",
    `${field}: ${quote(name)} ${what}, but a part of the outer boundary is needed.`,
  );
}

/** Gives each outer facet to at most one owner. */
export class Claims {
  readonly #owners = new Map<number, string>();

  constructor(private readonly mesh: Mesh) {}

  claim(facets: Int32Array, owner: string): void {
    for (const facet of facets) {
      const earlier = this.#owners.get(facet);
      if (earlier !== undefined) {
        const place = formatPoint(facetCentre(this.mesh.geometry, facet));
        throw new CovolumeError(
          "conflict",
          `${earlier} and ${owner} both hold at ${place}. Give each facet one condition.`,
        );
      }
      this.#owners.set(facet, owner);
    }
  }

  /** The entries of a problem's `boundary`, with their facets. */
  settle(
    boundary: unknown,
    warn: (warning: Warning) => void,
  ): Pick<Boundary, "rest" | "closed"> & { entries: { name: string; facets: Int32Array; given: unknown }[] } {
    const { mesh } = this;
    const entries = Object.entries(check(record, boundary ?? {}, "boundary")).filter(
      ([, given]) => given !== undefined,
    );
    for (const [name] of entries) {
      if (name === "*") continue;
      this.claim(findBoundary(mesh, name, "boundary"), `boundary.${name}`);
      if (!mesh.sets.curve.has(name)) continue;
      warn({
        code: "inner-facets",
        message: `Part of ${quote(name)} lies inside the mesh; its condition holds on the outer part only.`,
      });
    }
    const rest = mesh.geometry.outerFacets.filter((facet) => !this.#owners.has(facet));
    return {
      entries: entries.map(([name, given]) => ({
        name,
        given,
        facets: name === "*" ? rest : findBoundary(mesh, name, "boundary"),
      })),
      rest,
      closed: entries.some(([name]) => name === "*") ? new Int32Array(0) : rest,
    };
  }
}

/** The periodic sides of a problem, and the facets of each entry of its `boundary`. */
export function claimBoundary(
  problem: Record<string, unknown>,
  mesh: Mesh,
  warn: (warning: Warning) => void,
): ReturnType<Claims["settle"]> & Pick<Boundary, "periodic"> {
  const claims = new Claims(mesh);
  if (mesh.geometry.interfaces)
    for (const facets of Object.values(mesh.geometry.interfaces)) claims.claim(facets, "an interface");
  const axes = check(
    v.array(oneOf(AXES.slice(0, mesh.dimension)), 'must be a list such as ["x"]'),
    problem.periodic ?? [],
    "periodic",
  );
  const periodic = [...new Set(axes)].map((axis) => periodicSides(mesh, AXES.indexOf(axis)));
  for (const { axis, low, high } of periodic)
    for (const facets of [low, high]) claims.claim(facets, `periodic "${AXES[axis]}"`);
  return { ...claims.settle(problem.boundary, warn), periodic };
}

export function readBoundary(
  problem: Record<string, unknown>,
  mesh: Mesh,
  context: Context,
  warn: (warning: Warning) => void,
): Boundary {
  const { entries, rest, closed, periodic } = claimBoundary(problem, mesh, warn);
  const conditions = entries.map(({ name, facets, given }) => ({
    name,
    facets,
    ...readCondition(given, onFacets(context, mesh, facets), `boundary.${name}`),
  }));
  return {
    dirichlet: conditions.flatMap(({ name, facets, value }) => (value ? [{ name, facets, value }] : [])),
    natural: conditions.flatMap(({ facets, ...law }) => (law.value ? [] : [{ facets, law }])),
    periodic,
    rest,
    closed,
  };
}

/** The sum of some numbers by facet over a named boundary, or with "*" over `rest`. `caller` is where the name was used. */
export function totalOver(
  { mesh, rest }: { readonly mesh: Mesh; readonly rest: Int32Array },
  byFacet: ReadonlyMap<number, number>,
  name: string,
  caller: string,
): number {
  const facets = name === "*" ? rest : findBoundary(mesh, name, caller);
  return facets.reduce((sum, facet) => sum + (byFacet.get(facet) ?? 0), 0);
}
