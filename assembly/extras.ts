// The other kernels. They are embedded apart, so that a bundler can leave them out.
export { thomasPair } from "./banded/thomas";
export { combineMany } from "./dense/vectors";
export { transformAxis } from "./dense/axis";
export { invertBlocks, multiplyStrided } from "./line/blocks";
export { applyCubicLines } from "./line/cubic";
export { applyLine, applyLines } from "./line/operator";
export { scaledAiry } from "./special/airy";
export { tailorCells, tailorPart } from "./special/tailored";
export { updateTrailing } from "./dense/tiles";
export { runBlocks } from "./expression/interpreter";
export { complementLength } from "./sparse/multifrontal";
