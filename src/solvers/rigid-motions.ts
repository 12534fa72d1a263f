// The null space of a vector that its constraints do not hold. Unlike a free level, it is refused, in words.
import type { Discrete } from "../assemble/discrete.js";
import { CovolumeError } from "../errors/error.js";
import { formatPoint } from "../errors/wording.js";
import { AXES } from "../expression/coefficient.js";
import type { Unknown } from "../form/unknown.js";
import { symmetricEigen } from "../linalg/dense.js";
import { boundsOf, cellCentre, cellOfFacet } from "../mesh/cells.js";
import { axisVector } from "../mesh/mapping.js";
import { connectedParts } from "../mesh/parts.js";
import { cellNodes, cellsTouching, facetNodes, nodePoint } from "../space/space.js";

/** A direction in which a point cannot move. */
interface Support {
  readonly point: readonly number[];
  readonly direction: readonly number[];
}

/** By dimension, the planes in which a body can turn. */
// prettier-ignore
const PLANES = [[], [], [[0, 1]], [[1, 2], [2, 0], [0, 1]]];

function rounded(vector: number[], unit: number): string {
  return formatPoint(vector.map((value) => (Math.abs(value) < 1e-4 * unit ? 0 : Number(value.toPrecision(4)))));
}

function directionInWords(direction: number[]): string {
  const along = direction.flatMap((entry, axis) => (Math.abs(entry) < 1e-6 ? [] : axis));
  const factor = Math.sign(direction[along[0]]) / Math.hypot(...direction);
  return along.length === 1
    ? AXES[along[0]]
    : rounded(
        direction.map((entry) => factor * entry),
        1,
      );
}

/** The combination of the first `count` motions that the supports resist least, if they do so by no more than `slack`. */
function unresisted(rows: number[][], count: number, slack: number): number[] | undefined {
  const motions = [...Array(count).keys()];
  const gram = motions.map((i) => motions.map((j) => rows.reduce((sum, row) => sum + row[i] * row[j], 0)));
  const { values, vectors } = symmetricEigen(gram);
  return values[0] > slack ? undefined : Array.from(vectors[0]);
}

function freeMotion(
  supports: Support[],
  dimension: number,
  mayRotate: boolean,
  isOblique: boolean,
): string | undefined {
  if (supports.length === 0) return `move along ${dimension === 3 ? "x, y and z" : "x and y"}, and turn`;
  const bounds = boundsOf({ points: Float64Array.from(supports.flatMap(({ point }) => point)), dimension });
  const centre = bounds.map(([low, high]) => (low + high) / 2);
  const size = Math.hypot(...bounds.map(([low, high]) => high - low)) || 1;
  // What each support feels of the translations, and of the rotations about the centre.
  const rows = supports.map(({ point, direction }) => {
    const arm = point.map((coordinate, axis) => (coordinate - centre[axis]) / size);
    return [...direction, ...PLANES[dimension].map(([i, j]) => arm[i] * direction[j] - arm[j] * direction[i])];
  });
  const translation = unresisted(rows, dimension, 1e-13 * rows.length);
  if (translation) return `move along ${directionInWords(translation)}`;
  // The sides of a polygon resist a turn a little, which the circle that it stands for would not.
  const motion = mayRotate ? unresisted(rows, rows[0].length, isOblique ? 1e-3 : 1e-13 * rows.length) : undefined;
  if (!motion) return undefined;
  if (dimension === 3) return `turn about an axis along ${directionInWords(motion.slice(3))}`;
  const [x, y, angle] = motion;
  return `turn about ${rounded([centre[0] - (size * y) / angle, centre[1] + (size * x) / angle], size)}`;
}

export function refuseRigidMotions({ dofs, constraints }: Discrete, unknown: Unknown): void {
  const { space, rigidMotions, dirichlet = [], slip = [] } = unknown;
  if (!rigidMotions) return;
  const { geometry, dimension } = space.mesh;
  const { partOf, count } = connectedParts(geometry);
  const partOfNode = new Map<number, number>();
  for (const facets of [...dirichlet.map((condition) => condition.facets), ...slip])
    for (const facet of facets)
      for (const node of facetNodes(space, facet)) partOfNode.set(node, partOf[cellOfFacet(geometry, facet)]);
  const single = new Set(unknown.fixed?.map(({ node }) => node));
  for (const cell of single.size > 0 ? cellsTouching(space, single) : [])
    for (const node of cellNodes(space, cell)) if (single.has(node)) partOfNode.set(node, partOf[cell]);

  const fixed = new Set(constraints.fixed);
  const supports = Array.from({ length: count }, (): Support[] => []);
  for (const [node, part] of partOfNode) {
    const first = dofs.componentsOf(unknown)[0].dofOf(node);
    for (let axis = 0; axis < dimension; axis++) {
      const direction = constraints.frames.get(first)?.[axis] ?? axisVector(dimension, axis);
      if (fixed.has(first + axis)) supports[part].push({ point: nodePoint(space, node), direction });
    }
  }
  const { subject, remedy, mayRotate } = rigidMotions;
  supports.forEach((own, part) => {
    // A body of revolution can only move along its axis.
    if (space.radialWeight) own.push({ point: [0, 0], direction: [1, 0] });
    const motion = freeMotion(own, dimension, mayRotate && !space.radialWeight, constraints.frames.size > 0);
    const where = count > 1 ? ` at ${formatPoint(cellCentre(geometry, partOf.indexOf(part)))}` : "";
    if (motion) throw new CovolumeError("singular", `${subject}${where} is not held: it can ${motion}. ${remedy}`);
  });
}
