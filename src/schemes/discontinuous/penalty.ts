// Diffusion through a face in primal form: interior penalty, and the direct discontinuous Galerkin family (Miao, Yan and
// Zhong, "Superconvergence Study of the Direct Discontinuous Galerkin Method and Its Variations for Diffusion Equations").
import { differentiate } from "../../expression/differentiate.js";
import {
  add,
  apply,
  divide,
  dot,
  type Expression,
  length,
  multiply,
  substitute,
  variable,
} from "../../expression/graph.js";
import { applyTensor } from "../../model/flux.js";
import type { Tensor } from "../../model/materials.js";
import type { Vector } from "../../space/space.js";
import { between, type CellView } from "../../space/view.js";

/**
 * -J.n = penalty diffusion [u] / h + mean (diffusion grad u) . n + curvature h [diffusion u_nn]. The tests take [u] times
 * `correction` of their mean flux, and `testCurvature` of their jump in curvature.
 */
export interface Penalty {
  readonly inner: number;
  /** On a boundary with values; it may depend on whether that is the minus side of its face. */
  outer(isMinus: boolean): number;
  readonly mean: 0 | 1;
  readonly curvature: number;
  readonly correction: number;
  readonly testCurvature: number;
}

/** What one cell has at a point of a face. */
export interface Trace {
  readonly view: CellView;
  readonly point: Vector;
  readonly diffusion: Tensor;
  readonly nodal: Vector;
  readonly u: Vector;
}

/** The second derivative of each function along a reference axis. */
function curvaturesAt({ basis }: CellView, point: Vector, axis: number): Expression[] {
  return basis(point.with(axis, variable("s"))).map(({ slope }) =>
    substitute(differentiate(slope[axis], "s"), { s: point[axis] }),
  );
}

/**
 * `normal` is as long as the face, and leaves the first trace; without a second, the face is a boundary. Returns J.n, and
 * for each trace what its nodes' equations lose besides.
 */
export function penalisedFlux(
  penalty: Penalty,
  factor: number,
  traces: readonly Trace[],
  normal: Vector,
  jump: Expression,
  sides: number[],
): { flux: Expression; losses: Expression[][] } {
  const size = length(normal);
  const parts = traces.map(({ view, point, diffusion, nodal, u }, side) => {
    const { frame, gradientOf } = view.sample(point);
    // Just inside, in case the diffusion jumps at the face.
    const tensor = diffusion.at(view.frameAt(between(point, view.centre, 1e-12)).position, u);
    const pushed = (vector: Vector): Expression => dot(normal, applyTensor(tensor, vector));
    const [across, width] = [divide(pushed(normal), size), divide(frame.determinant, size)];
    const isBent = traces.length > 1 && (penalty.curvature !== 0 || penalty.testCurvature !== 0);
    const bends = isBent
      ? curvaturesAt(view, point, view.shape.dimension === 1 ? 0 : 1 - (sides[side] % 2))
      : nodal.map(() => 0);
    const stiffness = multiply(2 * side - 1, divide(across, multiply(width, width)));
    const slopes = nodal.map((_, node) => (penalty.correction === 0 ? 0 : pushed(gradientOf(view.unit(node)))));
    return { across, width, slopes, own: penalty.mean === 0 ? 0 : pushed(gradientOf(nodal)), bends, stiffness, nodal };
  });
  const mean = (entries: Expression[]): Expression =>
    dot(
      entries.map(() => 1 / entries.length),
      entries,
    );
  const widths = parts.map(({ width }) => width);
  // Constants lie half a cell from the face, and their flux is that between two points.
  const conductance =
    traces[0].nodal.length === 1
      ? divide(2, add(...parts.map(({ across, width }) => divide(width, across))))
      : divide(
          mean(parts.map(({ across }) => across)),
          widths.reduce((a, b) => apply("min", a, b)),
        );
  const bending = multiply(
    mean(widths),
    add(...parts.map(({ bends, stiffness, nodal }) => multiply(stiffness, dot(bends, nodal)))),
  );
  return {
    flux: dot(
      [-factor, -1, -penalty.curvature],
      [multiply(conductance, jump), mean(parts.map(({ own }) => own)), bending],
    ),
    losses: parts.map(({ slopes, bends, stiffness }) => {
      const bent = multiply(penalty.testCurvature, multiply(mean(widths), stiffness));
      return slopes.map((slope, node) =>
        multiply(jump, dot([penalty.correction / traces.length, bends[node]], [slope, bent])),
      );
    }),
  };
}
