// What the conditions on a boundary make of the unknowns of a vector in the plane.
import { CovolumeError } from "../errors/error.js";
import { formatPoint } from "../errors/wording.js";
import { evaluateAt, type Scalar } from "../expression/coefficient.js";
import { symmetricEigen } from "../linalg/dense.js";
import { boundsOf, cellCentre, cellOfFacet, facetMeasure, facetNormal, shapeOf } from "../mesh/cells.js";
import { connectedParts, SMOOTH_TURN, unitNormal } from "../mesh/parts.js";
import type { Hold } from "../model/stokes.js";
import { facetNodes, nodePoint, type Space } from "../space/space.js";

export interface Restraints {
  /** By 2 node + unknown. */
  readonly prescribed: Map<number, number>;
  /** The direction of each node's first unknown; undefined if it is x throughout. */
  readonly turns: Float64Array | undefined;
  /** A cell of each node that is restrained. */
  readonly cellOf: ReadonlyMap<number, number>;
}

interface Wall {
  /** The sum of the normals that keeps a sliding vector from crossing, and the true normals. */
  readonly sum: number[];
  readonly normals: number[][];
}

/** `valuesOn` gives a component at the nodes of some facets, in their order; by default its values there. */
export function restrain(
  space: Space,
  holds: readonly Hold[],
  valuesOn?: (facets: Int32Array, value: Scalar) => Float64Array,
): Restraints {
  const { geometry } = space.mesh;
  const [prescribed, walls, cellOf] = [new Map<number, number>(), new Map<number, Wall>(), new Map<number, number>()];
  for (const { facets, components } of holds) {
    const lists = Array.from(facets, (facet) => facetNodes(space, facet));
    lists.forEach((own, index) => own.forEach((node) => cellOf.set(node, cellOfFacet(geometry, facets[index]))));
    const nodes = lists.flat();
    components?.forEach((value, axis) => {
      const values =
        value &&
        (valuesOn?.(facets, value) ??
          evaluateAt(value, Float64Array.from(nodes.flatMap((node) => nodePoint(space, node))), 2));
      values?.forEach((own, index) => prescribed.set(2 * nodes[index] + axis, own));
    });
    if (components) continue;
    facets.forEach((facet, index) => {
      const shares =
        lists[index].length === 1
          ? [0.5]
          : [0, 1, ...space.elementOf(shapeOf(geometry, cellOfFacet(geometry, facet))).sideShares];
      lists[index].forEach((node, place) => {
        const [normal, { sum = [0, 0], normals = [] } = {}] = [
          unitNormal(geometry, facet, shares[place]),
          walls.get(node),
        ];
        const share = space.isCurved
          ? normal.map((entry) => entry * facetMeasure(geometry, facet))
          : facetNormal(geometry, facet);
        walls.set(node, { sum: sum.map((entry, axis) => entry + share[axis]), normals: [...normals, normal] });
      });
    });
  }
  let turns: Float64Array | undefined;
  for (const [node, { sum, normals }] of walls) {
    const normal = sum.map((entry) => entry / Math.hypot(...sum));
    const given = [0, 1].filter((axis) => prescribed.has(2 * node + axis));
    const isCorner = normals.some(([x, y]) => x * normals[0][0] + y * normals[0][1] < SMOOTH_TURN);
    const along = normal.findIndex((entry) => Math.abs(entry) < 1e-12);
    if (given.length === 1 && Math.abs(normal[1 - given[0]]) > 0.1)
      prescribed.set(
        2 * node + 1 - given[0],
        (-normal[given[0]] * (prescribed.get(2 * node + given[0]) as number)) / normal[1 - given[0]],
      );
    if (given.length > 0) continue;
    if (isCorner) prescribed.set(2 * node + 1, 0);
    prescribed.set(2 * node + Number(!isCorner && along === 0), 0);
    if (!isCorner && along < 0)
      (turns ??= new Float64Array(2 * space.nodeCount).map((_, entry) => 1 - (entry % 2))).set(normal, 2 * node);
  }
  return { prescribed, turns, cellOf };
}

/** In words, a rigid motion that the constraints of one part leave free. Each is a point and a direction. */
function freeMotion(constraints: number[][], mayTurn: boolean, isOblique: boolean): string | undefined {
  if (constraints.length === 0) return "move along x and y, and turn";
  const bounds = boundsOf({ points: Float64Array.from(constraints.flatMap(([x, y]) => [x, y])), dimension: 2 });
  const [centre, size] = [
    bounds.map(([low, high]) => (low + high) / 2),
    Math.hypot(...bounds.map(([low, high]) => high - low)) || 1,
  ];
  const rows = constraints.map(([x, y, a, b]) => [a, b, ((x - centre[0]) * b - (y - centre[1]) * a) / size]);
  for (const count of mayTurn ? [2, 3] : [2]) {
    const motions = [...Array(count).keys()];
    const {
      values,
      vectors: [[a, b, turn]],
    } = symmetricEigen(motions.map((i) => motions.map((j) => rows.reduce((sum, row) => sum + row[i] * row[j], 0))));
    // The sides of a polygon hold a turn a little, which the circle that it stands for would not.
    if (values[0] > (count === 3 && isOblique ? 1e-3 : 1e-13 * rows.length)) continue;
    const rounded = (point: number[], unit: number): string =>
      formatPoint(point.map((value) => (Math.abs(value) < 1e-4 * unit ? 0 : Number(value.toPrecision(4)))));
    if (count === 3)
      return `turn about ${rounded([centre[0] - (size * b) / turn, centre[1] + (size * a) / turn], size)}`;
    return `move along ${Math.abs(b) < 1e-6 ? "x" : Math.abs(a) < 1e-6 ? "y" : rounded([Math.abs(a), b * Math.sign(a)], 1)}`;
  }
  return undefined;
}

/** Refuses a problem in which some part can move as a whole. `subject` is what moves, and `remedy` what would hold it. */
export function requireHeld(
  space: Space,
  { prescribed, turns, cellOf }: Restraints,
  words: { subject: string; remedy: string },
  mayTurn = true,
): void {
  const { geometry } = space.mesh;
  const { partOf, count } = connectedParts(geometry);
  const constraints = Array.from({ length: count }, (): number[][] => []);
  for (const unknown of prescribed.keys()) {
    const node = unknown >> 1;
    const direction = unknown % 2 === 1 ? [0, 1] : Array.from(turns?.subarray(2 * node, 2 * node + 2) ?? [1, 0]);
    constraints[partOf[cellOf.get(node) as number]].push([...nodePoint(space, node), ...direction]);
  }
  constraints.forEach((own, part) => {
    const motion = freeMotion(own, mayTurn, turns !== undefined);
    const where = count > 1 ? ` at ${formatPoint(cellCentre(geometry, partOf.indexOf(part)))}` : "";
    if (motion)
      throw new CovolumeError("singular", `${words.subject}${where} is not held: it can ${motion}. ${words.remedy}`);
  });
}
