import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

// Tests run the build as Node itself loads it. Through Vitest's own loader, every call between modules goes by a getter.
const build = fileURLToPath(new URL("dist", import.meta.url));

/** These pack the package, start a browser or many processes, or solve many problems. `npm run test:slow` runs them. */
const SLOW = [
  "test/package/{manual,package,released}.test.ts",
  "test/{browser,cli,papers,threads}/*.test.ts",
  "test/solve/{battery,bound,coupled,discontinuous,discontinuous-solids,mixed-solids,solid-benchmarks,textbook}.test.ts",
  "test/io/solids.test.ts",
  "test/time/defaults.test.ts",
];

export default defineConfig(({ mode }) => ({
  resolve: {
    alias: [
      { find: /^covolume$/, replacement: `${build}/src/index.js` },
      { find: /^covolume\/worker$/, replacement: `${build}/src/worker/node.js` },
      { find: /^covolume\/threads$/, replacement: `${build}/src/threads/node.js` },
      { find: /^covolume\/(\w+)$/, replacement: `${build}/src/$1/index.js` },
      { find: /^\.\.\/\.\.\/(src|bindings)\//, replacement: `${build}/$1/` },
    ],
  },
  test: {
    include: mode === "slow" ? SLOW : ["test/**/*.test.ts"],
    exclude: mode === "test" ? SLOW : [],
    server: { deps: { external: [/\/dist\/(src|bindings)\//] } },
    // Files share a process, and so its optimised code.
    isolate: false,
    maxWorkers: "100%",
    testTimeout: mode === "papers" ? 0 : 300_000,
    setupFiles: ["test/support/setup.ts"],
  },
}));
