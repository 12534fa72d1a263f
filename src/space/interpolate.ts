// The nodal values of a space that stand for a given function.
import { CovolumeError } from "../errors/error.js";
import { derivedScalar, evaluateAt, type Scalar } from "../expression/coefficient.js";
import type { NodalField } from "./field.js";
import { locate } from "./probe.js";
import { samplePoints, slopeNodes, type Space } from "./space.js";

/** Sets the slopes that give the gradient at each point of the mesh. */
function setSlopes(space: Space, values: Float64Array, gradientAt: (point: number) => ArrayLike<number>): Float64Array {
  const { nodeData = [], mesh } = space;
  for (let point = 0; space.nodeData && space.valueCount < space.nodeCount && point < mesh.pointCount; point++) {
    const [first, second] = slopeNodes(space, point);
    const gradient = gradientAt(point);
    values[first] = gradient[0];
    if (second === undefined) continue;
    const [a, c, b, d] = nodeData.slice(2 * first, 2 * first + 4);
    values[first] = (d * gradient[0] - b * gradient[1]) / (a * d - b * c);
    values[second] = (a * gradient[1] - c * gradient[0]) / (a * d - b * c);
  }
  return values;
}

export function interpolate(space: Space, scalar: Scalar): Float64Array {
  const { dimension, geometry, cellCount } = space.mesh;
  const values = new Float64Array(space.nodeCount);
  values.set(evaluateAt(scalar, samplePoints(space), dimension));
  if (space.valueCount === space.nodeCount) return values;
  const reach = 1e-4 * (space.mesh.measure / cellCount) ** (1 / dimension);
  const axes = Array.from({ length: dimension }, (_, axis) =>
    evaluateAt({ at: (point) => scalar.gradientAt(point, reach)[axis] }, geometry.points, dimension),
  );
  return setSlopes(space, values, (point) => axes.map((slopes) => slopes[point]));
}

export function isSameSpace(one: Space, other: Space): boolean {
  const isSame = (a: ArrayLike<number> = [], b: ArrayLike<number> = []): boolean =>
    a === b || (a.length === b.length && Array.prototype.every.call(a, (entry, index) => entry === b[index]));
  // Only slopes take their meaning from the nodes' data.
  const hasSlopes = one.valueCount < one.nodeCount || other.valueCount < other.nodeCount;
  return (
    isSame(one.points, other.points) &&
    isSame(one.nodes, other.nodes) &&
    (!hasSlopes || isSame(one.nodeData, other.nodeData))
  );
}

/** A field as a coefficient, which looks each point up. */
export function scalarOf(field: NodalField, name: string): Scalar {
  const evaluate = (point: number[]): number => field.valueIn(locate(field.space, point, undefined, name));
  return derivedScalar((operands) => ({ kind: "call", evaluate, operands }));
}

/** A field of any other mesh that covers this one. `name` is what to call it in an error. */
export function transfer(space: Space, field: NodalField, name: string): Float64Array {
  const from = field.space;
  if (from.mesh.dimension !== space.mesh.dimension)
    throw new CovolumeError(
      "conflict",
      `${name} is a field in ${from.mesh.dimension}D, but the mesh is ${space.mesh.dimension}D.`,
    );
  if (isSameSpace(from, space)) return field.values.slice();
  const points = samplePoints(space);
  const { dimension } = space.mesh;
  const locationOf = (node: number): ReturnType<typeof locate> =>
    locate(from, points.subarray(dimension * node, dimension * (node + 1)), undefined, name);
  const values = new Float64Array(space.nodeCount);
  for (let node = 0; node < space.valueCount; node++) values[node] = field.valueIn(locationOf(node));
  return setSlopes(space, values, (point) => field.gradientIn(locationOf(point)));
}
