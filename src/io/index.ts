export { readGmsh } from "./gmsh/read.js";
export { readMatrixMarket, writeMatrixMarket } from "./matrix-market.js";
export type { FileContent } from "./text.js";
