// What all coefficients of a problem may refer to: its parameters, data and definitions, and on a boundary the normal.
import { CovolumeError } from "../errors/error.js";
import { check, invalid, isList, record } from "../errors/validate.js";
import { quote } from "../errors/wording.js";
import { checkName, type Context, readParameters } from "../expression/coefficient.js";
import type { GivenField, Need, Point } from "../expression/context.js";
import { divide, type Expression, length } from "../expression/graph.js";
import { parseValue } from "../expression/parse.js";
import { remembered } from "../expression/remembered.js";
import { readDataTable } from "../expression/table.js";
import { VECTOR_FUNCTIONS } from "../expression/vectors.js";
import { Vocabulary } from "../expression/vocabulary.js";
import { facetCentre, facetNormal, shapeOf } from "../mesh/cells.js";
import type { Mesh } from "../mesh/mesh.js";
import { NodalField } from "../space/field.js";
import { givenFunctionOf } from "../space/given.js";
import { locateAll } from "../space/probe.js";
import { NodalVectorField } from "../space/vector-field.js";

function fieldOn({ dimension }: Mesh, given: unknown, field: string): GivenField | undefined {
  if (!(given instanceof NodalField || given instanceof NodalVectorField)) return undefined;
  if (given.mesh.dimension !== dimension)
    throw new CovolumeError(
      "conflict",
      `${field} is a field in ${given.mesh.dimension}D, but the mesh is ${dimension}D.`,
    );
  return given instanceof NodalField
    ? givenFunctionOf(given, field)
    : given.components.map((component) => givenFunctionOf(component, field));
}

/** A definition is a number, a text, or a list of those for a vector. */
function textOf(given: unknown, field: string): string {
  if (typeof given === "string" || Number.isFinite(given)) return String(given);
  if (!isList(given) || given.length === 0) throw invalid(field, "must be an expression", given);
  return `[${Array.from(given, (entry, index) => textOf(entry, `${field}[${index}]`)).join(", ")}]`;
}

/** A context that also tells what its coefficients have turned out to need, once they are read. */
export interface ProblemContext extends Context {
  readonly needs: ReadonlySet<Need>;
  /** The expressions that use the time. */
  readonly timed: readonly Expression[];
}

/** `own` is what the equation adds, such as its unknowns. */
export function readContext(problem: Record<string, unknown>, mesh: Mesh, own: Partial<Context> = {}): ProblemContext {
  const parameters = readParameters(problem.parameters);
  const owners = new Map(Array.from(parameters.keys(), (name) => [name, "a parameter"]));
  for (const name of [...(own.species?.names ?? []), ...(own.otherSpecies ?? [])]) owners.set(name, "a species");
  const named = <Value>(group: string, read: (given: unknown, field: string) => Value): Map<string, Value> =>
    new Map(
      Object.entries(check(record, problem[group] ?? {}, group)).map(([written, given]) => {
        const name = written.normalize();
        checkName(name, group);
        if (owners.has(name))
          throw new CovolumeError("conflict", `${group}: ${quote(name)} is also ${owners.get(name)}. Rename one.`);
        owners.set(name, `in ${group}`);
        return [name, read(given, `${group}.${name}`)];
      }),
    );
  const data = named("data", (given, field) => fieldOn(mesh, given, field) ?? readDataTable(given, field));
  for (const [name, datum] of data)
    if ("arity" in datum && VECTOR_FUNCTIONS.has(name))
      throw new CovolumeError("conflict", `data: ${name}(...) already has a meaning. Give the table another name.`);
  const needs = new Set<Need>();
  const timed: Expression[] = [];
  const context: ProblemContext = {
    dimension: mesh.dimension,
    parameters,
    data,
    definitions: named("definitions", textOf),
    fieldOf: (given, field) => fieldOn(mesh, given, field),
    onNeed: (need) => void needs.add(need),
    onTimed: (expression) => void timed.push(expression),
    needs,
    timed,
    ...own,
  };
  checkDefinitions(context);
  return context;
}

/** Each is parsed where all names have a meaning, so that a mistake shows even in one that is never used. */
function checkDefinitions({ definitions = new Map(), ...context }: Context): void {
  if (definitions.size === 0) return;
  const otherSpecies = ["uMinus", "uPlus", ...(context.otherSpecies ?? [])];
  const anywhere = { ...context, otherSpecies, normalAt: (point: Point) => point };
  const vocabulary = new Vocabulary(anywhere, context.parameters, "definitions");
  for (const name of definitions.keys())
    vocabulary.names.set(name, `${name} is not defined yet. Define it further up.`);
  for (const [name, text] of definitions)
    vocabulary.names.set(name, parseValue(text, vocabulary, `definitions.${name}`));
}

/** The sum of the normals of those among some facets that hold a point, or are nearest to it. */
function normalSum(mesh: Mesh, facets: ReadonlySet<number>, point: number[]): number[] {
  const { geometry } = mesh;
  const near = locateAll({ mesh, isCurved: false }, point)
    .flatMap(({ cell }) => shapeOf(geometry, cell).sides.map((_, side) => cell * geometry.stride + side))
    .filter((facet) => facets.has(facet))
    .map((facet) => {
      const normal = facetNormal(geometry, facet);
      const way = facetCentre(geometry, facet).map((centre, axis) => point[axis] - centre);
      const size = Math.hypot(...normal);
      const height = Math.abs(way.reduce((sum, own, axis) => sum + own * normal[axis], 0)) / size;
      return { normal, size, height, slack: 1e-6 * Math.hypot(...way) };
    });
  const least = Math.min(...near.map(({ height }) => height));
  const holding = near.filter(({ height, slack }) => height <= least + slack);
  // In the plane, the shorter side of a curve is nearer to the tangent, and these weights are exact for a circle.
  return point.map((_, axis) =>
    holding.reduce((sum, { normal, size }) => sum + normal[axis] / size ** mesh.dimension, 0),
  );
}

/** The context of a condition on some outer facets. At a node, the normal is the mean of those of its facets. */
export function onFacets(context: Context, mesh: Mesh, facets: Int32Array): Context {
  const members = remembered((list: Int32Array) => new Set(list));
  const components = Array.from(
    { length: mesh.dimension },
    (_, axis) => (point: number[]) => normalSum(mesh, members(facets), point)[axis],
  );
  const normalAt = (point: Point): readonly Expression[] => {
    const known = point.site?.normal?.();
    if (known) return known;
    const sum = components.map((evaluate): Expression => ({ kind: "call", evaluate, operands: [...point] }));
    return sum.map((component) => divide(component, length(sum)));
  };
  return { ...context, normalAt };
}
