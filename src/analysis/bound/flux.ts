// The equilibrated flux: on each triangle, Piola's image of a quadratic field on the reference cell.
import { type Doubles, type Ints, withScope } from "../../../bindings/blocks.js";
import { store } from "../../expression/effects.js";
import { divide, dot, type Expression, gather, lookup, multiply, negate, type Node } from "../../expression/graph.js";
import { affine, combination, type Jet, product } from "../../expression/jet.js";
import { run } from "../../expression/program.js";
import { solveDense } from "../../linalg/dense.js";
import { column, type Frame, normalOf } from "../../mesh/mapping.js";
import { TRIANGLE } from "../../mesh/shapes.js";
import { gaussRule } from "../../quadrature/gauss.js";
import { cellBatches, upload } from "../../space/batches.js";
import { brokenSpace } from "../../space/elements/broken.js";
import { NodalField } from "../../space/field.js";
import type { Space, Vector } from "../../space/space.js";
import { NodalVectorField } from "../../space/vector-field.js";
import { onSide } from "./moments.js";

/** The stream functions of a correction: one for each side, and any more inside the cell. */
export interface Streams {
  /** Whether that of a side changes its sign with the side's direction. */
  readonly isOdd: boolean;
  at(point: Vector): Jet[];
}

/** Those of degree + 1 that are 0 at the nodes. The bubble has the weight that it has in a nodal cubic basis. */
export function streamsFor(degree: number): Streams {
  return {
    isOdd: degree > 1,
    at(point) {
      const shares = TRIANGLE.gradients(point).map((slope, vertex) => affine(Number(vertex === 0), slope, point));
      const pairs = TRIANGLE.sides.map((ends) => ends.map((end) => shares[end]));
      if (degree === 1) return pairs.map((pair) => product(...pair));
      return [
        ...pairs.map((pair) => product(...pair, combination([1, -1], pair))),
        combination([2], [product(...shares)]),
      ];
    },
  };
}

export function curlOf({ slope: [along, across] }: Jet): Vector {
  return [across, negate(along)];
}

/** The first moments of the divergence are taken against these. */
export function centred(point: Vector): Vector {
  return point.map((share) => dot([1, 1], [share, -1 / 3]));
}

/** The span of Raviart and Thomas, "A mixed finite element method for second order elliptic problems". */
function spanAt([s, t]: Vector): { vectors: Vector[]; divergences: Vector } {
  const mixed = multiply(s, t);
  return {
    vectors: [
      [1, 0],
      [s, 0],
      [t, 0],
      [0, 1],
      [0, s],
      [0, t],
      [multiply(s, s), mixed],
      [mixed, multiply(t, t)],
    ],
    divergences: [0, 1, 0, 0, 0, 1, multiply(3, s), multiply(3, t)],
  };
}

let factors: number[][] | undefined;

/** The factors of that span, by the six moments on the sides and the two first moments of the divergence. */
function spanFactors(): number[][] {
  const sumOf = (terms: number[][]): number[] => terms.reduce((a, b) => a.map((entry, k) => entry + b[k]));
  const onSides = TRIANGLE.sides.flatMap((ends, side) =>
    [0, 1].map((end) =>
      sumOf(
        gaussRule(3).map(({ point: [share], weight }) =>
          spanAt(onSide(side, share)).vectors.map(
            (vector) =>
              weight *
              (end ? share : 1 - share) *
              (dot(vector, normalOf(ends.map((corner) => TRIANGLE.vertices[corner]))) as number),
          ),
        ),
      ),
    ),
  );
  const inside = [0, 1].map((axis) =>
    sumOf(
      TRIANGLE.rule(2).map(({ point, weight }) =>
        spanAt(point).divergences.map((entry) => weight * (point[axis] - 1 / 3) * (entry as number)),
      ),
    ),
  );
  const rows = [...onSides, ...inside];
  const columns = solveDense(
    rows,
    rows.map((row, own) => row.map((_, k) => Number(k === own))),
  );
  return rows.map((_, k) => columns.map((entries) => Math.round(1e6 * entries[k]) / 1e6));
}

export interface FluxTables {
  readonly moments: Doubles;
  /** For each axis, the first moment of each cell's divergence. */
  readonly tilts: readonly Doubles[];
  readonly correction?: Correction;
}

/** The curl of a continuous function. Each cell has four entries of `unknowns` and of `scales`. */
export interface Correction {
  readonly streams: Streams;
  readonly unknowns: Ints;
  readonly scales: Doubles;
  readonly amounts: Doubles;
}

export function streamFactors(
  { streams, unknowns, scales }: Omit<Correction, "amounts">,
  cell: Node,
  amounts: Doubles,
): Expression[] {
  return streams
    .at([0, 0])
    .map((_, own) => multiply(gather(scales, cell, 4, own), gather(amounts, lookup(unknowns, cell, 4, own))));
}

export function piola({ adjugate: [[d, b], [c, a]], determinant }: Frame, vector: Vector): Vector {
  const inverse = divide(1, determinant);
  return [
    [a, negate(b)],
    [negate(c), d],
  ].map((row) =>
    dot(
      row.map((entry) => multiply(entry, inverse)),
      vector,
    ),
  );
}

/** The flux of a cell, and its divergence, at a reference point. */
export function fluxOn(
  { moments, tilts, correction }: FluxTables,
  cell: Node,
): (point: Vector, frame: Frame) => { flux: Vector; divergence: Expression } {
  const known = [
    ...[0, 1, 2, 3, 4, 5].map((entry) => gather(moments, cell, 6, entry)),
    ...tilts.map((table) => gather(table, cell)),
  ];
  const own = (factors ??= spanFactors()).map((row) => dot(row, known));
  const all = [...own, ...(correction ? streamFactors(correction, cell, correction.amounts) : [])];
  return (point, frame) => {
    const { vectors, divergences } = spanAt(point);
    const fields = [...vectors, ...(correction?.streams.at(point).map(curlOf) ?? [])];
    return {
      flux: piola(
        frame,
        [0, 1].map((axis) => dot(column(fields, axis), all)),
      ),
      divergence: multiply(dot(divergences, own), divide(1, frame.determinant)),
    };
  };
}

/** Copies the tables, and returns what makes a field of them. */
export function keepFlux(
  { moments, tilts, correction }: Required<FluxTables>,
  space: Space,
  parameters: ReadonlyMap<string, number>,
): () => NodalVectorField {
  const unknowns = correction.unknowns.copy();
  const kept = [moments, correction.scales, correction.amounts, ...tilts].map((table) => table.copy());
  const { streams } = correction;
  return () =>
    withScope((scope) => {
      const [moments, scales, amounts, ...tilts] = kept.map((table) => scope.doubles(table));
      const tables = { moments, tilts, correction: { streams, unknowns: scope.ints(unknowns), scales, amounts } };
      const broken = { ...brokenSpace(space.mesh, 2), isCurved: space.isCurved };
      const components = [0, 1].map(() => scope.rawDoubles(broken.nodeCount));
      for (const { view, nodes, cell, count } of cellBatches(upload(scope, broken))) {
        const fluxAt = fluxOn(tables, cell);
        run(
          view.nodePoints.flatMap((point, node) =>
            fluxAt(point, view.frameAt(point)).flux.map((value, axis) => store(components[axis], nodes[node], value)),
          ),
          count,
        );
      }
      return new NodalVectorField(components.map((values) => new NodalField(broken, values.copy(), parameters)));
    });
}
