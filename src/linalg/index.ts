export { CovolumeError } from "../errors/error.js";
export { type Analysis, type AnalysisOptions, analyze } from "./analysis.js";
export {
  type BandedMatrix,
  type BlockTridiagonalMatrix,
  factorizeBanded,
  solveBanded,
  solveBlockTridiagonal,
} from "./banded.js";
export { type Eigensystem, factorizeDense, solveDense, symmetricEigen } from "./dense.js";
export { type Factorization, factorize, type FactorizeOptions, type SparseFactorization } from "./factorize.js";
export {
  bicgstab,
  cg,
  gmres,
  type HierarchicalOptions,
  type IterativeOptions,
  type IterativeResult,
  solveHierarchical,
} from "./iterative.js";
export { csr, type CsrArrays, fromTriplets, type SparseMatrix, type Triplets } from "./matrix.js";
export { sparseEigen, type SparseEigenOptions } from "./sparse-eigen.js";
export type { Vector } from "./transfer.js";
export { solveCyclicTridiagonal, solveTridiagonal, solveTridiagonalBatch } from "./tridiagonal.js";
