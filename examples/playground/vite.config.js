import { fileURLToPath } from "node:url";
import { defineConfig } from "vite";

// An app would install the package. Here it is the build two folders up.
const library = fileURLToPath(new URL("../../dist/src", import.meta.url));

export default defineConfig({
  base: "./",
  resolve: {
    alias: [
      { find: /^covolume$/, replacement: `${library}/index.js` },
      { find: /^covolume\/(\w+)$/, replacement: `${library}/$1/index.js` },
    ],
  },
  worker: { format: "es" },
  build: { outDir: "../../output/playground", emptyOutDir: true, chunkSizeWarningLimit: 1000 },
});
