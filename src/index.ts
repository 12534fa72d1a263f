export { useWasmModule } from "../bindings/instance.js";
export {
  converge,
  type ConvergenceOptions,
  type ConvergenceRow,
  type ConvergenceStudy,
} from "./analysis/convergence.js";
export { CovolumeError, type ErrorCode, type Warning } from "./errors/error.js";
export type { Coefficient, Condition, Variables } from "./expression/coefficient.js";
export type { SolverOptions } from "./linalg/automatic.js";
export { createMesh, type MeshOptions } from "./mesh/create.js";
export { interval, type IntervalOptions, rectangle, type RectangleOptions } from "./mesh/grids.js";
export type { Group, Mesh } from "./mesh/mesh.js";
export type { PointMap } from "./mesh/map.js";
export type { MeshQuality } from "./mesh/quality.js";
export type { Edge, Outline } from "./mesh/triangulate/drawing.js";
export { triangulate, type TriangulateOptions } from "./mesh/triangulate/triangulate.js";
export type {
  BoundaryCondition,
  Coefficients,
  Problem,
  Progress,
  TensorCoefficient,
  VectorCoefficient,
} from "./model/problem.js";
export type { Scheme } from "./model/scheme.js";
export type { Report, Solution } from "./problems/solution.js";
export { solve } from "./problems/solve.js";
export { fem, type FemOptions } from "./schemes/fem.js";
export { fve, type FveOptions } from "./schemes/fve/fve.js";
export type { ErrorNorms } from "./space/error-norms.js";
export type { Field, ProbeOptions } from "./space/field.js";
