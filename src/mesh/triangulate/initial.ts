// The constrained Delaunay triangulation of a divided drawing, without what lies outside the domain.
import Constrainautor from "@kninnug/constrainautor";
import Delaunator from "delaunator";
import { CovolumeError } from "../../errors/error.js";
import { formatPoint } from "../../errors/wording.js";
import { boundsOf } from "../cells.js";
import type { Arrangement } from "./arrangement.js";
import type { Division } from "./boundary.js";
import { placeOn } from "./curves.js";
import type { Path } from "./drawing.js";
import { next, type Segment, triangleOf, Triangles } from "./triangles.js";

export function tooClose(place: ArrayLike<number>, cause?: unknown): CovolumeError {
  const message = `triangulate: lines of the drawing come too close to be told apart near ${formatPoint(place)}. Join them, or move them apart.`;
  return new CovolumeError("invalid-mesh", message, { cause });
}

function listSegments({ corners, pieces }: Arrangement, division: Division): { points: number[]; segments: Segment[] } {
  const points = corners.flat();
  const segments = pieces.flatMap((curve, piece) => {
    const shares = division[piece];
    const inner = shares.slice(1, -1).map((share) => points.push(...placeOn(curve, share)) / 2 - 1);
    const vertices = [curve.ends[0], ...inner, curve.ends[1]];
    return shares
      .slice(1)
      .map((share, k): Segment => ({ piece, ends: [vertices[k], vertices[k + 1]], shares: [shares[k], share] }));
  });
  return { points, segments };
}

function constrain(
  points: number[],
  segments: Segment[],
  extent: number,
): Pick<Delaunator<Float64Array>, "triangles" | "halfedges" | "hull"> {
  const [[left, right], [bottom, top]] = boundsOf({ points: Float64Array.from(points), dimension: 2 });
  // A frame keeps the drawing off the hull, where points that are nearly in line make slivers.
  const margin = Math.max(right - left, top - bottom);
  const frame = [
    left - margin,
    bottom - margin,
    right + margin,
    bottom - margin,
    right + margin,
    top + margin,
    left - margin,
    top + margin,
  ];
  // Delaunator's y axis points down, and its test for equal points is absolute. A power of two changes no digit.
  const scale = 2 ** -Math.round(Math.log2(extent));
  const delaunay = new Delaunator(
    Float64Array.from([...points, ...frame], (value, index) => (index % 2 ? -scale : scale) * value),
  );
  const constrainer = new Constrainautor(delaunay);
  for (const { ends } of segments) {
    try {
      constrainer.constrainOne(...ends);
    } catch (cause) {
      throw tooClose(points.slice(2 * ends[0], 2 * ends[0] + 2), cause);
    }
  }
  constrainer.delaunify(true);
  return delaunay;
}

/** Refuses a hole that the step across one of its edges shows to be outside the domain. */
function checkHoles(around: readonly Path[], place: number[]): void {
  const holes = around.filter(({ role }) => role === "hole");
  if (holes.length === 0 || (holes.length === 1 && around.some(({ role }) => role === "outline"))) return;
  const where = holes.length > 1 ? `inside ${holes[0].field}` : "outside the outline";
  throw new CovolumeError(
    "invalid-mesh",
    `${holes[holes.length - 1].field} lies ${where}, at ${formatPoint(place)}. A hole must lie in the domain.`,
  );
}

/** Also returns, for each face, the closed paths around it. */
export function initialTriangles(
  arrangement: Arrangement,
  division: Division,
): { mesh: Triangles; surroundings: Path[][] } {
  const { points, segments } = listSegments(arrangement, division);
  const { triangles: starts, halfedges: twins } = constrain(points, segments, arrangement.extent);
  const keyOf = (a: number, b: number): number => Math.min(a, b) * (points.length + 8) + Math.max(a, b);
  const segmentByEnds = new Map(segments.map(({ ends }, index) => [keyOf(...ends), index]));
  const segmentOf = Array.from(starts, (start, edge) => segmentByEnds.get(keyOf(start, starts[next(edge)])) ?? -1);

  // Faces are filled from the frame inwards. Crossing a segment enters or leaves each closed path along it.
  const faces = new Int32Array(starts.length / 3).fill(-1);
  const surroundings: Path[][] = [];
  const entrances = [{ edge: twins.indexOf(-1), around: [] as Path[] }];
  for (const { edge: entrance, around } of entrances) {
    if (faces[triangleOf(entrance)] >= 0) continue;
    checkHoles(around, points.slice(2 * starts[entrance], 2 * starts[entrance] + 2));
    const face = (faces[triangleOf(entrance)] = surroundings.push(around) - 1);
    for (
      let pending = [triangleOf(entrance)], triangle = pending.pop();
      triangle !== undefined;
      triangle = pending.pop()
    ) {
      for (let edge = 3 * triangle; edge < 3 * triangle + 3; edge++) {
        if (twins[edge] < 0 || faces[triangleOf(twins[edge])] >= 0) continue;
        if (segmentOf[edge] < 0) {
          faces[(pending[pending.length] = triangleOf(twins[edge]))] = face;
        } else {
          const crossed = arrangement.pieces[segments[segmentOf[edge]].piece].paths.filter(
            ({ role }) => role !== "curve",
          );
          const kept = around.filter((path) => !crossed.includes(path));
          entrances.push({ edge: twins[edge], around: [...kept, ...crossed.filter((path) => !around.includes(path))] });
        }
      }
    }
  }

  const isInside = surroundings.map(
    (around) => around.some(({ role }) => role === "outline") && !around.some(({ role }) => role === "hole"),
  );
  const mesh = new Triangles();
  const renumbered = faces.map((face) => (isInside[face] ? mesh.faces.push(face) - 1 : -1));
  starts.forEach((start, edge) => {
    if (renumbered[triangleOf(edge)] < 0) return;
    const neighbour = renumbered[triangleOf(twins[edge])];
    mesh.starts.push(start);
    mesh.twins.push(neighbour < 0 ? -1 : 3 * neighbour + (twins[edge] % 3));
    mesh.segmentOf.push(segmentOf[edge]);
  });
  for (const value of points) mesh.points.push(value);
  for (const segment of segments) mesh.segments.push(segment);
  return { mesh, surroundings };
}
