export { type CsvOptions, writeCsv } from "./csv.js";
export type { Fields } from "./fields.js";
export { readGmsh } from "./gmsh/read.js";
export { writeGmsh } from "./gmsh/write.js";
export { readMatrixMarket, writeMatrixMarket } from "./matrix-market.js";
export type { Equation, Outcome } from "./problem/equations.js";
export { type ProblemFile, readProblem, type ReadProblemOptions } from "./problem/read.js";
export type { FileContent } from "./text.js";
export { writePvd, writeVtu } from "./vtu.js";
