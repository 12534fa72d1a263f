// Diffusion through a face in primal form: interior penalty, and the direct discontinuous Galerkin family (Miao, Yan and
// Zhong, "Superconvergence Study of the Direct Discontinuous Galerkin Method and Its Variations for Diffusion Equations").
import { differentiate } from "../../expression/differentiate.js";
import { formula } from "../../expression/formula.js";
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
import { mapGradient } from "../../mesh/mapping.js";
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
  readonly side: number;
  readonly point: Vector;
  readonly diffusion: Tensor;
  /** The value of each species. */
  readonly u: Vector;
  /** The sum of some factors times the nodal values of the own species. */
  sample(factors: Vector): Expression;
}

/** The second derivative of each function along a reference axis. */
function curvaturesAt({ basis }: CellView, point: Vector, axis: number): Expression[] {
  return basis(point.with(axis, variable("s"))).map(({ slope }) =>
    substitute(differentiate(slope[axis], "s"), { s: point[axis] }),
  );
}

/** What one side gives to the terms of a face. All are times the face's size. */
interface SideTerms {
  /** n . diffusion n, and the cell's width across the face. */
  readonly conductivity: Expression;
  readonly width: Expression;
  /** n . diffusion grad, of the solution and of each test function. */
  readonly flux: Expression;
  readonly testFluxes: Vector;
  /** Its part of the jump in n . diffusion n u_nn, likewise. */
  readonly curvature: Expression;
  readonly testCurvatures: Vector;
}

function sideTerms(penalty: Penalty, trace: Trace, normal: Vector, sign: number, isInner: boolean): SideTerms {
  const { view, side, point, diffusion, u, sample } = trace;
  const frame = view.frameAt(point);
  const jets = view.basis(point);
  const size = length(normal);
  // Just inside, in case the diffusion jumps at the face.
  const tensor = diffusion.at(view.frameAt(between(point, view.centre, 1e-12)).position, u);
  const normalFlux = (slopes: Vector): Expression => dot(normal, applyTensor(tensor, mapGradient(frame, slopes)));
  const conductivity = divide(dot(normal, applyTensor(tensor, normal)), size);
  // The determinant of a tetrahedron is twice its height times its base.
  const width = divide(multiply(view.shape.name === "tetrahedron" ? 0.5 : 1, frame.determinant), size);
  const across = view.outward(side).findIndex((component) => component !== 0);
  const hasCurvature = isInner && (penalty.curvature !== 0 || penalty.testCurvature !== 0);
  const second = hasCurvature ? curvaturesAt(view, point, across) : jets.map(() => 0);
  const factor = formula`${sign}*${conductivity} / ${width}^2`;
  const slopes = point.map((_, axis) => (penalty.mean === 0 ? 0 : sample(jets.map(({ slope }) => slope[axis]))));
  return {
    conductivity,
    width,
    flux: normalFlux(slopes),
    testFluxes: jets.map(({ slope }) => (penalty.correction === 0 ? 0 : normalFlux(slope))),
    curvature: multiply(factor, sample(second)),
    testCurvatures: second.map((value) => multiply(factor, value)),
  };
}

function mean(entries: readonly Expression[]): Expression {
  return multiply(1 / entries.length, add(...entries));
}

/**
 * `normal` is as long as the face, and leaves the first trace; without a second, the face is a boundary. Returns J.n,
 * which has the penalty and the consistency terms, the diffusion / h that the penalty multiplies, and for each trace the
 * symmetry terms of its nodes.
 */
export function penalisedFlux(
  penalty: Penalty,
  factor: number,
  traces: readonly Trace[],
  normal: Vector,
  jump: Expression,
): { flux: Expression; conductance: Expression; symmetry: Expression[][] } {
  const sides = traces.map((trace, side) => sideTerms(penalty, trace, normal, 2 * side - 1, traces.length > 1));
  const widths = sides.map(({ width }) => width);
  const h = mean(widths);
  // Constants lie half a cell from the face, and their flux is that between two points.
  const conductance =
    traces[0].view.element.size === 1
      ? divide(2, add(...sides.map(({ conductivity, width }) => divide(width, conductivity))))
      : divide(
          mean(sides.map(({ conductivity }) => conductivity)),
          widths.reduce((a, b) => apply("min", a, b)),
        );
  const consistency = mean(sides.map(({ flux }) => flux));
  const curvatureJump = add(...sides.map(({ curvature }) => curvature));
  const symmetry = sides.map(({ testFluxes, testCurvatures }) =>
    testFluxes.map((testFlux, node) => {
      const weights = [penalty.correction / traces.length, penalty.testCurvature];
      return multiply(jump, dot(weights, [testFlux, multiply(h, testCurvatures[node])]));
    }),
  );
  const terms = [multiply(conductance, jump), consistency, multiply(h, curvatureJump)];
  return { flux: dot([-factor, -1, -penalty.curvature], terms), conductance, symmetry };
}
