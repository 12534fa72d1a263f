// One cell of a space, or a batch of them: its map and its basis.
import type { Scope } from "../../bindings/blocks.js";
import { CovolumeError } from "../errors/error.js";
import { formatPoint } from "../errors/wording.js";
import type { LocalUnknown, Site } from "../expression/context.js";
import {
  add,
  checked,
  divide,
  dot,
  type Expression,
  length,
  multiply,
  type Node,
  subtract,
  weighted,
} from "../expression/graph.js";
import type { Jet } from "../expression/jet.js";
import { remembered } from "../expression/remembered.js";
import { bulgesOf, cornersOf, shapeOf } from "../mesh/cells.js";
import type { Geometry } from "../mesh/geometry.js";
import { type Frame, mapCell, mapGradient, mapNormal, normalOf, shiftedFrame } from "../mesh/mapping.js";
import { centreOf, HEXAHEDRON, type Shape, shapeWith, TRIANGLE } from "../mesh/shapes.js";
import { collapsingRule } from "../quadrature/solids.js";
import type { Basis, CellData, Element, Space, Vector } from "./space.js";

/** The basis at one point. */
export interface Sample {
  readonly frame: Frame;
  readonly values: Expression[];
  /** The gradient of the function with the given nodal values. */
  gradientOf(nodal: Vector): Expression[];
}

/** A part of a cell that is the image of a reference cell. Most cells are one. */
export interface Piece {
  readonly shape: Shape;
  frameAt(point: Vector): Frame;
  sample(point: Vector): Sample;
}

export function meanOfPoints(points: readonly Vector[]): Expression[] {
  const weights = points.map(() => 1 / points.length);
  return points[0].map((_, axis) =>
    weighted(
      weights,
      points.map((point) => point[axis]),
    ),
  );
}

export function between(from: Vector, to: Vector, share: number): Expression[] {
  return from.map((value, axis) => weighted([1 - share, share], [value, to[axis]]));
}

export function sampleOf(frame: Frame, jets: readonly Jet[]): Sample {
  return {
    frame,
    values: jets.map(({ value }) => value),
    gradientOf: (nodal) =>
      mapGradient(
        frame,
        frame.position.map((_, axis) =>
          dot(
            jets.map(({ slope }) => slope[axis]),
            nodal,
          ),
        ),
      ),
  };
}

const COLLAPSING_CUBE: Shape = { ...HEXAHEDRON, rule: collapsingRule };

/** A pyramid as a cube whose top is one point. There its functions are polynomials, and its parts are cubes again. */
function collapsedPiece(view: CellView): Piece {
  const inCell = mapCell(
    HEXAHEDRON,
    HEXAHEDRON.vertices.map((_, corner) => view.shape.vertices[Math.min(corner, 4)]),
  );
  const sample = (point: Vector): Sample => {
    const inner = inCell(point);
    const { frame, ...rest } = view.sample(inner.position);
    const adjugate = inner.adjugate.map((normal) => mapNormal(frame, normal));
    return { ...rest, frame: { ...frame, adjugate, determinant: multiply(frame.determinant, inner.determinant) } };
  };
  return { shape: COLLAPSING_CUBE, frameAt: (point) => sample(point).frame, sample };
}

/** The cells that the view of a batch stands for. */
export interface Origin {
  readonly scope: Scope;
  readonly geometry: Geometry;
  /** As the batch has them. */
  readonly cells: Int32Array | undefined;
  readonly cell: Node;
  /** Of a batch of facets. */
  side?: number;
  /** While a residual is being written on them. */
  unknownAt?(site: CellSite, name: string, field: string): LocalUnknown | undefined;
}

/** A point of the cells of a batch. A coefficient that is taken there reads fields, gradients and the normal through it. */
export class CellSite implements Site {
  #unknowns: Map<string, LocalUnknown | undefined> | undefined;

  /** `point` is one of the mesh's, or with `isOffset`, an offset from the cell's first vertex. */
  constructor(
    readonly origin: Origin,
    readonly view: CellView,
    private readonly point: Vector,
    private readonly isOffset: boolean,
  ) {}

  /** The same point on the reference cell of another element on these cells; undefined if it would have to be sought. */
  on(other: CellView): Vector | undefined {
    if (!this.isOffset) return other.toElement(this.point);
    return other.element.isPhysical ? this.point : undefined;
  }

  normal(): Vector | undefined {
    const { view, origin } = this;
    if (origin.side === undefined) return undefined;
    const normal = mapNormal(view.elementMapAt(this.on(view) as Vector), view.outward(origin.side));
    const size = length(normal);
    return normal.map((component) => divide(component, size));
  }

  unknown(name: string, field: string): LocalUnknown | undefined {
    this.#unknowns ??= new Map();
    if (!this.#unknowns.has(name)) this.#unknowns.set(name, this.origin.unknownAt?.(this, name, field));
    return this.#unknowns.get(name);
  }
}

/**
 * There are two kinds of points. The mesh's are on the reference cell, or for a polygon offsets from its first vertex.
 * The element's reference points are the same unless it is physical; then they are always such offsets.
 */
export class CellView implements CellData {
  readonly offsets: readonly Vector[];
  /** The map from the mesh's points. */
  readonly frameAt: (point: Vector) => Frame;
  /** The map from the element's reference cell. */
  readonly elementMapAt: (point: Vector) => Frame;
  /** The vertices on the element's reference cell. */
  readonly referenceCorners: readonly Vector[];
  /** Of the view of a batch. The positions that it maps to then carry their site. */
  origin: Origin | undefined;
  #basis: Basis | undefined;

  /** `bulges` says for each edge how far its middle lies off its chord. */
  constructor(
    readonly shape: Shape,
    readonly element: Element,
    readonly corners: readonly Vector[],
    readonly dataOf: (node: number) => Vector,
    readonly bulges?: readonly Vector[],
    /** The entries of `Space.sideData` for each side. */
    readonly sideData: readonly Vector[] = [],
  ) {
    this.offsets = corners.map((corner) => corner.map((value, axis) => subtract(value, corners[0][axis])));
    const map = mapCell(shape, corners, bulges);
    this.frameAt = (point) => this.#sited(map(point), point, shape.name === "polygon");
    this.elementMapAt = element.isPhysical
      ? (point) => this.#sited(shiftedFrame(corners[0], point), point, true)
      : this.frameAt;
    this.referenceCorners = element.isPhysical ? this.offsets : shape.vertices;
  }

  #sited(frame: Frame, point: Vector, isOffset: boolean): Frame {
    if (this.origin) (frame.position as { site?: Site }).site = new CellSite(this.origin, this, point, isOffset);
    return frame;
  }

  /** On the element's reference cell. */
  get basis(): Basis {
    // A table and the laws ask for the same points in turn.
    return (this.#basis ??= remembered(this.element.basisOn(this)));
  }

  /** Among the mesh's points. */
  get centre(): Vector {
    return this.shape.name === "polygon" ? meanOfPoints(this.offsets) : centreOf(this.shape);
  }

  /** Where the nodes that are values lie on the element's reference cell. */
  get nodePoints(): Vector[] {
    const { shape, element, referenceCorners } = this;
    if (element.nodePoints) return [...element.nodePoints];
    const onSides = shape.sides.flatMap(([from, to]) =>
      element.sideShares.map((share) => between(referenceCorners[from], referenceCorners[to], share)),
    );
    return [...referenceCorners, ...onSides, ...element.innerPoints];
  }

  /** The trial values that pick out one node. */
  unit(node: number): number[] {
    return Array.from({ length: this.element.size }, (_, other) => Number(other === node));
  }

  require(value: Expression, least: number, reason: string): Expression {
    const fail = (_: number, point: number[] | undefined): Error =>
      new CovolumeError(
        "unsupported",
        `The scheme cannot take the cell${point ? ` around ${formatPoint(point)}` : ""}: ${reason}`,
      );
    return checked(value, { least, most: Number.MAX_VALUE, fail }, meanOfPoints(this.corners));
  }

  /** The outward normal of a side on the element's reference cell, as long as that side is large. */
  outward(side: number): Vector {
    const { shape, referenceCorners } = this;
    return shape.dimension === 1
      ? [2 * side - 1]
      : normalOf(shape.sides[side].map((corner) => referenceCorners[corner]));
  }

  /** One of the mesh's points, on the element's reference cell. */
  toElement(point: Vector): Vector {
    return this.element.isPhysical ? mapCell(this.shape, this.offsets)(point).position : point;
  }

  /** At one of the mesh's points. */
  sample(point: Vector): Sample {
    const frame = this.frameAt(point);
    if (!this.element.isPhysical) return sampleOf(frame, this.basis(point));
    const offset = this.toElement(point);
    return { ...sampleOf(this.elementMapAt(offset), this.basis(offset)), frame };
  }

  #pieceOf({ corners, basisOn }: NonNullable<Element["parts"]>[number]): Piece {
    const shape = shapeWith(this.shape.dimension, corners.length);
    const inCell = mapCell(shape, corners);
    const basis = basisOn(this);
    const frameAt = mapCell(
      shape,
      corners.map((corner) => this.frameAt(corner).position),
    );
    const sample = (point: Vector): Sample => {
      const { position } = inCell(point);
      return { ...sampleOf(this.frameAt(position), basis(position)), frame: frameAt(point) };
    };
    return { shape, frameAt, sample };
  }

  get pieces(): Piece[] {
    const { shape, offsets, corners, centre } = this;
    if (this.element.parts) return this.element.parts.map((part) => this.#pieceOf(part));
    if (shape.name === "pyramid") return [collapsedPiece(this)];
    if (shape.name !== "polygon") return [this];
    return offsets.map((offset, side) => {
      const inCell = mapCell(TRIANGLE, [offset, offsets[(side + 1) % offsets.length], centre]);
      const frameAt = (point: Vector): Frame => {
        const frame = inCell(point);
        return { ...frame, position: frame.position.map((value, axis) => add(corners[0][axis], value)) };
      };
      return {
        shape: TRIANGLE,
        frameAt,
        sample: (point) => ({ ...this.sample(inCell(point).position), frame: frameAt(point) }),
      };
    });
  }
}

/** One cell, in numbers. */
export function viewOf(space: Space, cell: number): CellView {
  const { geometry, dimension } = space.mesh;
  const shape = shapeOf(geometry, cell);
  const dataOf = (node: number): number[] => {
    const start = dimension * space.nodes[cell * space.stride + node];
    return Array.from(space.nodeData?.subarray(start, start + dimension) ?? []);
  };
  return new CellView(
    shape,
    space.variants?.get(cell) ?? space.elementOf(shape),
    cornersOf(geometry, cell),
    dataOf,
    space.isCurved ? bulgesOf(geometry, cell) : undefined,
  );
}
