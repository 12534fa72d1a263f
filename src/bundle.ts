// The entry of the one prebuilt file, for pages that have no bundler.
export * from "./index.js";
export * from "./io/index.js";
export * from "./linalg/index.js";
export * from "./plot/index.js";
