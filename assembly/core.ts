// The kernels that `solve` can reach. They hold no state between calls and use no managed objects.
export { backwardBand, factorBand, forwardBand, loadBand } from "./banded/lu";
export { meetInMiddle, sweepInwards, sweepOutwards } from "./banded/thomas";
export { eliminateKnown, joinComponents, numberComponents } from "./cells/constraints";
export { gatherRows, mortonKeys, sortByDigit } from "./cells/locality";
export { numberNodes } from "./cells/nodes";
export { buildPattern, countIncidence, listIncidence, renumber, unitePatterns, widenToBlocks } from "./cells/pattern";
export { diagonalise, tridiagonalise } from "./dense/eigen";
export { Panel, subtractProduct } from "./dense/tiles";
export { clearEntries, combine, dot, largestInGroups, largestMagnitude, multiplyEntries } from "./dense/vectors";
export { Block, Contraction, Operation } from "./expression/code";
export { runBlock } from "./expression/interpreter";
export { findThresholds, joinAggregates, seedAggregates, smoothAggregates } from "./iterative/aggregate";
export { chooseCoarse, findStrong, listDependants } from "./iterative/coarsen";
export { interpolateRows, Interpolation } from "./iterative/interpolate";
export {
  addProductTo,
  factorIncomplete,
  findDiagonal,
  invertEntries,
  restrictResidual,
  solveLower,
  solveUpper,
  splitRows,
  sweepBack,
} from "./iterative/sweeps";
export {
  addScaledProduct,
  copyToBand,
  dropZeros,
  extractDiagonal,
  findMirrors,
  Form,
  halfBandwidth,
  inspectMatrix,
  measureAsymmetry,
  multiply,
  sumDuplicates,
  transpose,
  widenPattern,
} from "./sparse/csr";
export { describeVertices, dissect } from "./sparse/dissection";
export { amalgamate, arrangeFronts, listRows, Measure, measureFronts } from "./sparse/fronts";
export { fingerprint, lacksDiagonal, matchColumns } from "./sparse/matching";
export { continueMinimumDegree, Quotient, startMinimumDegree } from "./sparse/minimum-degree";
export { multiplyRows } from "./sparse/product";
export { Entry, factorFronts, Outcome, Progress } from "./sparse/multifrontal";
export { computeResidual, keepHalf, Residual } from "./sparse/residual";
export { centreExponents, equilibrate, invertRoots, scaleRows } from "./sparse/scaling";
export { smallestPivot, solveFronts } from "./sparse/substitute";
export { growTree, invertOrder, postorder, sumSquares, weighColumns } from "./sparse/tree";
export { scaledBessel } from "./special/bessel";
