export { useWasmModule } from "../bindings/instance.js";
export {
  converge,
  type ConvergenceOptions,
  type ConvergenceRow,
  type ConvergenceStudy,
} from "./analysis/convergence.js";
export { extrapolate } from "./analysis/extrapolate.js";
export { recoverFlux } from "./analysis/recovery/flux.js";
export { postprocess, type PostprocessOptions } from "./analysis/postprocess.js";
export { recoverGradient } from "./analysis/recovery/recover.js";
export type { RecoveredGradient, RecoveryOptions } from "./analysis/recovery/types.js";
export { type StabilityIndicator, stabilityIndicator } from "./analysis/stability.js";
export { CovolumeError, type ErrorCode, type Warning } from "./errors/error.js";
export type { DataTable } from "./expression/table.js";
export type { LocalVariables, Variables } from "./expression/callback.js";
export type { Coefficient, Condition } from "./expression/coefficient.js";
export type { SolverOptions } from "./linalg/automatic.js";
export { createMesh, type MeshOptions } from "./mesh/create.js";
export { interval, type IntervalOptions, rectangle, type RectangleOptions } from "./mesh/grids.js";
export type { ExtrusionOptions } from "./mesh/extrude.js";
export type { Group, Mesh } from "./mesh/mesh.js";
export type { PointMap } from "./mesh/map.js";
export type { MeshQuality } from "./mesh/quality.js";
export type { Edge, Outline } from "./mesh/triangulate/drawing.js";
export { triangulate, type TriangulateOptions } from "./mesh/triangulate/triangulate.js";
export { voronoi, type VoronoiOptions } from "./mesh/voronoi.js";
export type {
  BoundaryCondition,
  Coefficients,
  Interface,
  InterfaceLaw,
  PointSource,
  Problem,
  TensorCoefficient,
  VectorCoefficient,
} from "./model/problem.js";
export type { Scheme } from "./model/scheme.js";
export type {
  Species,
  SteadySpecies,
  SteadySystemProblem,
  SystemProblem,
  TimeProblem,
  WaveProblem,
} from "./model/transient.js";
export { evolve, evolveSystem, evolveWave, march, marchSystem, marchWave } from "./equations/scalar/evolve.js";
export type { Report, TimeReport } from "./solvers/snapshot.js";
export type { Solution, SteadySystemSolution } from "./model/solution.js";
export { solve } from "./equations/scalar/solve.js";
export type { SystemSolution, TimeSolution } from "./model/time-solution.js";
export { fem, type FemOptions } from "./schemes/fem.js";
export { analyzeDualPoints, type DualPointsAnalysis, dualPointsFor } from "./schemes/fve/dual-points.js";
export { fve } from "./schemes/fve/fve.js";
export { hermiteFve, type HermiteFveOptions } from "./schemes/fve/hermite.js";
export { nonconformingFv, type NonconformingFvOptions } from "./schemes/fve/nonconforming.js";
export type { FveOptions } from "./schemes/fve/options.js";
export { serendipityFve, type SerendipityFveOptions } from "./schemes/fve/serendipity.js";
export { enriched, type EnrichedOptions } from "./schemes/interfaces/enriched.js";
export { fittedFd, type FittedFdOptions } from "./schemes/interfaces/fitted.js";
export { tailored, type TailoredOptions } from "./schemes/interfaces/tailored.js";
export { characteristic, type CharacteristicOptions } from "./schemes/transport/characteristic.js";
export { upwind, type UpwindOptions } from "./schemes/transport/upwind.js";
export { createField, type FieldOptions } from "./space/create-field.js";
export type { ErrorNorms } from "./space/error-norms.js";
export type { Field, ProbeOptions } from "./space/field.js";
export type { Stepper, TimeOptions } from "./solvers/time/options.js";
export {
  cellAverages,
  numericalTraces,
  type Samples,
  type SuperconvergentPoints,
  superconvergentPoints,
} from "./analysis/superconvergence.js";
export { fourierSymbol, type FourierSymbol } from "./analysis/symbol.js";
export type { GasProblem, GasSolution, GasState } from "./model/gas.js";
export { evolveGas, marchGas } from "./equations/gas/gas.js";
export { dg, type DgOptions } from "./schemes/discontinuous/dg.js";
export { monotoneFv, type MonotoneFvOptions } from "./schemes/discontinuous/monotone.js";
export { spectralVolume, type SpectralVolumeOptions } from "./schemes/discontinuous/spectral-volume.js";
export { box, type BoxOptions } from "./mesh/box.js";
export { type AdaptiveOptions, type AdaptiveResult, type AdaptiveStep, solveAdaptive } from "./analysis/adaptive.js";
export { errorBound, type ErrorBound, type ErrorBoundOptions } from "./analysis/bound/bound.js";
export { discreteError } from "./analysis/discrete-error.js";
export { betaSpacing, patchMesh, type PatchMeshOptions } from "./mesh/patches.js";
export { lobattoFd, type LobattoFdOptions } from "./schemes/differences/lobatto.js";
export { shortleyWeller, type ShortleyWellerOptions } from "./schemes/differences/shortley-weller.js";
export type { VectorField } from "./space/vector-field.js";
export { projectFlow } from "./analysis/project-flow.js";
export type {
  ElasticityCondition,
  ElasticityProblem,
  ElasticitySolution,
  ElasticMaterial,
} from "./model/elasticity.js";
export type { BeamProblem, BendingSolution, PlateProblem } from "./model/bending.js";
export type { StokesCondition, StokesProblem, StokesSolution } from "./model/stokes.js";
export { solveBeam, solvePlate } from "./equations/bending/bending.js";
export { solveElasticity } from "./equations/elasticity/elasticity.js";
export { solveStokes } from "./equations/stokes/stokes.js";
export {
  type ModeOptions,
  type Modes,
  type ModesProblem,
  type SolidModesProblem,
  solveModes,
} from "./equations/modes/modes.js";
export { mixedFve } from "./schemes/elasticity/mixed.js";
export { fivePoint, hermiteFem } from "./schemes/plates/beam.js";
export { ciarletRaviart, hermannMiyoshi, type MixedPlateOptions, thirteenPoint } from "./schemes/plates/mixed.js";
export { adini, type NonconformingPlateOptions, zienkiewicz } from "./schemes/plates/nonconforming.js";
export { crouzeixRaviart } from "./schemes/stokes/crouzeix-raviart.js";
export { stabilizedFem, stabilizedFve, type StabilizedOptions } from "./schemes/stokes/stabilized.js";
export type { Progress } from "./solvers/monitor.js";
export { solveSystem } from "./equations/scalar/system.js";
