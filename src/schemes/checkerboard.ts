// Some schemes on quadrilaterals see no flux in a pattern of alternating signs, which then has to be held by other terms.
import { formatPoint } from "../errors/wording.js";
import { countCells, facetEnd, facetVertices, pointOf, verticesOf } from "../mesh/cells.js";
import type { Model } from "../model/model.js";
import { numberUnknowns } from "../space/numbering.js";
import type { Space } from "../space/space.js";
import { refusal } from "./checks.js";

/** The points at which a term acts on the pattern. */
function* heldPoints(
  { mesh: { geometry }, boundary, materials }: Model,
  holders: { transfer: boolean; reaction: boolean },
): Generator<number> {
  const exchanges = boundary.natural.filter(
    ({ law }) => holders.transfer && ((law.transfer && !law.transfer.isZero) || law.inflow?.dependsOnU),
  );
  for (const { facets } of [...boundary.dirichlet, ...exchanges])
    for (const facet of facets) yield* facetVertices(geometry, facet);
  for (const { material, cells } of holders.reaction ? materials.parts : []) {
    if (material.reaction.isZero && !material.source.dependsOnU) continue;
    for (let index = 0; index < (cells?.length ?? countCells(geometry)); index++)
      yield verticesOf(geometry, cells?.[index] ?? index)[0];
  }
}

/** Refuses a problem in which some part of the mesh has two colours, and nothing that holds their difference. */
export function requireNoCheckerboard(
  scheme: string,
  model: Model,
  space: Space,
  holders: { transfer: boolean; reaction: boolean },
): void {
  const { geometry } = model.mesh;
  const { unknownOf, count } = numberUnknowns(space, model.boundary.periodic);
  // Entry 2i stands for unknown i being black, and 2i + 1 for it being white. Joining the two says that it is neither.
  const link = new Int32Array(2 * count).map((_, entry) => entry);
  const rootOf = (start: number): number => {
    let entry = start;
    while (link[entry] !== entry) entry = link[entry] = link[link[entry]];
    return entry;
  };
  const oppose = (a: number, b: number): void => {
    link[rootOf(2 * unknownOf[a])] = rootOf(2 * unknownOf[b] + 1);
    link[rootOf(2 * unknownOf[a] + 1)] = rootOf(2 * unknownOf[b]);
  };
  geometry.vertices.forEach((vertex, facet) => vertex >= 0 && oppose(vertex, facetEnd(geometry, facet)));
  for (const point of heldPoints(model, holders)) oppose(point, point);
  const free = unknownOf.findIndex((unknown) => rootOf(2 * unknown) !== rootOf(2 * unknown + 1));
  if (free < 0) return;
  const what = `a problem with no boundary value on the part of the mesh around ${formatPoint(pointOf(geometry, free))}`;
  throw refusal(scheme, `${what}: a checkerboard pattern would be left undetermined`, "fve()");
}
