import javascript from "@eslint/js";
import { defineConfig } from "eslint/config";
import typescript from "typescript-eslint";

/** A folder imports only from the folders before it. */
const CORE = [
  "errors",
  "bindings",
  "expression",
  "quadrature",
  "mesh",
  "linalg",
  "space",
  "form",
  "assemble",
  "solvers",
  "model",
  "schemes",
  "equations",
  "analysis",
];
const LAYERS = [...CORE, "io", "plot", "worker", "threads", "cli"];

const layering = LAYERS.map((layer, index) => {
  const later = LAYERS.slice(index + 1);
  const patterns = [
    { regex: `(^|/)(\\.\\.|src)/(${[...later, "index\\.js"].join("|")})(/|$)`, message: `${layer} is a lower layer.` },
    { regex: "^covolume(/|$)", message: "The library imports its parts by their paths." },
    ...(layer === "cli" ? [] : [{ regex: "^node:", message: "This code runs in browsers too." }]),
  ];
  return {
    files: [layer === "bindings" ? "bindings/*.ts" : `src/${layer}/**`],
    // The package's conditions give these to Node alone.
    ignores: ["src/*/node*.ts"],
    rules: {
      "no-restricted-imports": ["error", { patterns }],
      "no-restricted-globals": ["error", ...(layer === "cli" ? [] : ["process", "Buffer", "console"])],
    },
  };
});

export default defineConfig(
  { ignores: ["**/dist", "bindings/generated", "output"] },
  javascript.configs.recommended,
  typescript.configs.strict,
  {
    languageOptions: {
      globals: {
        console: "readonly",
        process: "readonly",
        URL: "readonly",
        Buffer: "readonly",
        WebAssembly: "readonly",
      },
    },
    rules: {
      eqeqeq: "error",
      "no-eval": "error",
      "no-new-func": "error",
      "no-implied-eval": "error",
      "no-restricted-syntax": [
        "error",
        {
          selector: ":not(ForStatement) > VariableDeclaration[declarations.length>1]",
          message: "One declaration a statement.",
        },
        {
          selector: "VariableDeclarator[id.type=ArrayPattern][init.type=ArrayExpression]",
          message: "One declaration a statement: give each of these values a line.",
        },
      ],
    },
  },
  {
    files: ["{assembly,bindings,src,bench,examples}/**/*.ts"],
    rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] },
  },
  // AssemblyScript has one kind of equality.
  { files: ["assembly/**"], rules: { eqeqeq: "off" } },
  layering,
);
