// A field as a function of a point, for coefficients. On cells that it shares with the problem it is read from its nodal
// values inside the program. Elsewhere each point is looked up.
import type { Doubles, Scope } from "../../bindings/blocks.js";
import { CovolumeError } from "../errors/error.js";
import { formatPoint } from "../errors/wording.js";
import type { GivenFunction, LocalUnknown, Point } from "../expression/context.js";
import { dot, type Expression, gather } from "../expression/graph.js";
import { remembered } from "../expression/remembered.js";
import { cellMeasure, cellOfFacet, facetCentre, facetMeasure, facetNormal } from "../mesh/cells.js";
import type { Location } from "../mesh/inversion.js";
import { matchedWith, type ResidentSpace, upload } from "./batches.js";
import { NodalField } from "./field.js";
import { locateAll } from "./probe.js";
import { CellSite, type CellView, type Origin, type Sample, sampleOf } from "./view.js";

/** Programs ask for the same points in the same order at each assembly. This keeps the answers, as long as they do. */
function replayed(compute: (point: number[]) => number): (point: number[]) => number {
  const tape: number[] = [];
  let head = 0;
  return (point) => {
    const isAt = (place: number): boolean => point.every((coordinate, axis) => coordinate === tape[place + axis]);
    if (!isAt(head) && isAt(0)) head = 0;
    if (!isAt(head)) {
      const value = compute(point);
      tape.length = head;
      tape.push(...point, value);
    }
    head += point.length + 1;
    return tape[head - 1];
  };
}

/** Of the length of a facet: how far beyond it a point may lie. Two meshes of one curve differ by their chords. */
const REACH = 0.15;

/** Where a point is that lies just outside a mesh: on the nearest outer facet. */
function beyond(field: NodalField, point: readonly number[]): Location | undefined {
  const { geometry, dimension } = field.mesh;
  if (dimension === 1) return undefined;
  for (const facet of geometry.outerFacets) {
    const width = facetMeasure(geometry, facet) ** (1 / (dimension - 1));
    const way = facetCentre(geometry, facet).map((centre, axis) => point[axis] - centre);
    if (Math.hypot(...way) > 2 * width) continue;
    const normal = facetNormal(geometry, facet);
    const size = Math.hypot(...normal);
    const height = (dot(way, normal) as number) / size;
    const depth = cellMeasure(geometry, cellOfFacet(geometry, facet)) / size;
    if (height < 0 || height > REACH * width) continue;
    const foot = point.map((coordinate, axis) => coordinate - ((height + 1e-9 * depth) * normal[axis]) / size);
    const [found] = locateAll(field.space, foot);
    if (found) return found;
  }
  return undefined;
}

function lookedUp(field: NodalField, name: string): GivenFunction {
  const locate = (point: number[]): Location => {
    const found = locateAll(field.space, point).at(0) ?? beyond(field, point);
    if (found) return found;
    throw new CovolumeError(
      "outside-mesh",
      `${name} is a field whose mesh does not cover this one at ${formatPoint(point)}.`,
    );
  };
  const call = (compute: (point: number[]) => number, point: Point): Expression =>
    point.every((coordinate) => typeof coordinate === "number")
      ? compute([...point] as number[])
      : { kind: "call", evaluate: replayed(compute), operands: [...point] };
  return {
    at: (point) => call((place) => field.valueIn(locate(place)), point),
    gradientAt: (point) => point.map((_, axis) => call((place) => field.gradientIn(locate(place))[axis], point)),
  };
}

/** It keeps the values that the field has now. `name` is what to call it in an error. */
export function givenFunctionOf(stated: NodalField, name: string): GivenFunction {
  // The functions of a computed solution are not those of its space.
  const isNodal = stated.valueIn === NodalField.prototype.valueIn;
  const field = isNodal ? new NodalField(stated.space, stated.values.slice(), stated.parameters) : stated;
  const elsewhere = lookedUp(field, name);
  const resident = new WeakMap<Scope, { space: ResidentSpace; values: Doubles }>();
  const batches = new WeakMap<Origin, { view: CellView; nodal: Expression[] } | undefined>();
  const onBatch = ({ origin, view }: CellSite): ReturnType<typeof batches.get> => {
    if (batches.has(origin)) return batches.get(origin);
    const { scope } = origin;
    const { space, values } = resident.get(scope) ?? {
      space: upload(scope, field.space),
      values: scope.doubles(field.values),
    };
    resident.set(scope, { space, values });
    const matched = matchedWith(space, view);
    const found = matched && { view: matched.view, nodal: matched.nodes.map((node) => gather(values, node)) };
    return batches.set(origin, found).get(origin);
  };
  const sampled = ({ site }: Point): { sample: Sample; nodal: Expression[] } | undefined => {
    const batch = isNodal && site instanceof CellSite ? onBatch(site) : undefined;
    const point = batch && (site as CellSite).on(batch.view);
    return point && { sample: sampleOf(batch.view.elementMapAt(point), batch.view.basis(point)), nodal: batch.nodal };
  };
  return {
    at(point) {
      const found = sampled(point);
      return found ? dot(found.sample.values, found.nodal) : elsewhere.at(point);
    },
    gradientAt(point) {
      const found = sampled(point);
      return found ? found.sample.gradientOf(found.nodal) : elsewhere.gradientAt(point);
    },
  };
}

/** A given function at a point, where a coefficient asks for an unknown. */
export function asUnknown({ at, gradientAt }: GivenFunction, point: Point): LocalUnknown {
  return { value: () => at(point), gradient: () => gradientAt(point) };
}

/** Lets the coefficients that are taken on a batch read some fields, by name, in place of the unknowns. */
export function readUnknownsFrom(fields: ReadonlyMap<string, NodalField>, view: CellView): void {
  const functionOf = remembered((name: string) => givenFunctionOf(fields.get(name) as NodalField, name));
  (view.origin as Origin).unknownAt = (site, name) =>
    fields.has(name) ? asUnknown(functionOf(name), view.elementMapAt(site.on(view) as Point).position) : undefined;
}
