// The package gives its TypeScript source as its types, which does not compile under our settings.
export default class Constrainautor {
  constructor(triangulation: { coords: ArrayLike<number>; triangles: Uint32Array; halfedges: Int32Array });
  constrainOne(from: number, to: number): number;
  delaunify(deep: boolean): this;
}
