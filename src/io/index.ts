export { readGmsh } from "./gmsh/read.js";
export type { FileContent } from "./text.js";
