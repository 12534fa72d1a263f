// VTK's cells of any degree, and the order of their nodes, which are equally spaced.
import { edgesOf, type Shape, TETRAHEDRON } from "../mesh/shapes.js";

/** A node, as `degree` times its reference point. */
export type Place = readonly number[];

export interface VtkCell {
  readonly type: number;
  readonly places: readonly Place[];
}

/** For degrees 1, 2 and higher. VTK 9.1 finds wrong volumes for its types 29 and 32, so Lagrange cells stand for those. */
const TYPES = {
  interval: [3, 21, 68],
  triangle: [5, 22, 69],
  quadrilateral: [9, 28, 70],
  polygon: [7],
  tetrahedron: [10, 24, 71],
  pyramid: [14],
  prism: [13, 73, 73],
  hexahedron: [12, 72, 72],
};

const wordsOf = (words: string): number[][] => words.split(" ").map((word) => Array.from(word, Number));

/** The linear cell, by the shape's vertices. The base of VTK's linear prism runs clockwise as seen from its top. */
export function linearCell({ name, vertexCount }: Shape): { type: number; corners: number[] } {
  return { type: TYPES[name][0], corners: name === "prism" ? [0, 2, 1, 3, 5, 4] : [...Array(vertexCount).keys()] };
}

/** The places strictly inside the segment, parallelogram or brick from `origin` to some ends. The first runs fastest. */
function inside([origin, ...ends]: readonly Place[], degree: number): Place[] {
  return ends.reduce<Place[]>(
    (places, end) =>
      Array.from({ length: degree - 1 }, (_, step) =>
        places.map((place) => place.map((own, axis) => own + ((step + 1) * (end[axis] - origin[axis])) / degree)),
      ).flat(),
    [origin],
  );
}

/** The corners of the simplex that the inner places of another form. */
function shrunk(corners: readonly Place[], degree: number): Place[] {
  return corners.map((corner) =>
    corner.map((own, axis) => own + corners.reduce((sum, other) => sum + other[axis] - own, 0) / degree),
  );
}

/** The corners of a triangle or a tetrahedron, then its edges, its faces and its inside, each of those in the same way. */
function simplexPlaces(corners: readonly Place[], degree: number): Place[] {
  if (degree <= 0) return degree === 0 ? [corners[0]] : [];
  const isSolid = corners.length === 4;
  const of = (part: readonly number[]): Place[] => part.map((corner) => corners[corner]);
  const within = (own: readonly Place[]): Place[] => simplexPlaces(shrunk(own, degree), degree - own.length);
  return [
    ...corners,
    ...edgesOf(TETRAHEDRON)
      .slice(0, isSolid ? 6 : 3)
      .flatMap((edge) => inside(of(edge), degree)),
    ...(isSolid ? wordsOf("013 231 032 021").flatMap((face) => within(of(face))) : []),
    ...within(corners),
  ];
}

/**
 * After the corners: the edges, the quadrilaterals and the inside, each as an origin and its ends. In files before
 * version 2.1, a Lagrange hexahedron has its last two edges in this order.
 */
const PARTS = {
  interval: "01",
  quadrilateral: "01 12 32 03 013",
  hexahedron: "01 12 32 03 45 56 76 47 04 15 37 26 034 125 014 327 013 457 0134",
};

function prismPlaces(corners: readonly Place[], degree: number): Place[] {
  const within = (words: string): Place[] =>
    wordsOf(words).flatMap((part) =>
      inside(
        part.map((corner) => corners[corner]),
        degree,
      ),
    );
  const isInner = ([i, j]: Place): boolean => i + j < degree;
  return [
    ...corners,
    ...within("01 12 20 34 45 53 03 14 25"),
    ...within("012 345").filter(isInner),
    ...within("013 124 205"),
    ...within("0123").filter(isInner),
  ];
}

/** From degree 2 on. VTK has no complete pyramid of those degrees, so that is two tetrahedra, which have just its nodes. */
export function higherCells(shape: Shape, degree: number): VtkCell[] {
  const { name } = shape;
  const corners = shape.vertices.map((vertex) => vertex.map((end) => degree * end));
  const of = (part: readonly number[]): Place[] => part.map((corner) => corners[corner]);
  const type = TYPES[name === "pyramid" ? "tetrahedron" : name][Math.min(2, degree - 1)];
  if (name === "pyramid")
    return wordsOf("0124 0234").map((half) => ({ type, places: simplexPlaces(of(half), degree) }));
  if (name === "triangle" || name === "tetrahedron") return [{ type, places: simplexPlaces(corners, degree) }];
  if (name === "prism") return [{ type, places: prismPlaces(corners, degree) }];
  const parts = PARTS[name as keyof typeof PARTS];
  return [{ type, places: [...corners, ...wordsOf(parts).flatMap((part) => inside(of(part), degree))] }];
}
