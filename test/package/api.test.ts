// What users can rely on. Lines may be added to api.txt, by `npx vitest run test/package/api.test.ts -u`; to change or
// remove one is to break programs.
import { readFileSync } from "node:fs";
import ts from "typescript";
import { expect, test } from "vitest";
import { covolume } from "../support/command.js";

const { exports } = JSON.parse(readFileSync("package.json", "utf8"));
// The prebuilt file repeats the others, and the entries of workers export nothing.
const entries = Object.entries<{ types?: string }>(exports).filter(
  ([name, { types }]) => types && !/\.js$|entry$/.test(name),
);
const program = ts.createProgram(
  entries.map(([, { types }]) => types as string),
  { module: ts.ModuleKind.NodeNext, strict: true, types: [], lib: ["lib.es2023.d.ts"] },
);
const checker = program.getTypeChecker();
const resolved = (symbol: ts.Symbol) =>
  symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
const symbolsOf = (file: string) =>
  checker
    .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file) as ts.Node) as ts.Symbol)
    .map(resolved);
const modules = entries.map(([name, { types }]) => [name, symbolsOf(types as string)] as const);

const isOurs = (node: ts.Node) => !node.getSourceFile().fileName.includes("node_modules/typescript");

/** Adds the declarations that one refers to, since their shapes are promised too. */
function collect(symbol: ts.Symbol, found: Set<ts.Symbol>) {
  if (found.has(symbol)) return;
  found.add(symbol);
  const visit = (node: ts.Node) => {
    const given = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    const other = given && resolved(given);
    const declaration = other && other.declarations?.[0];
    if (
      declaration &&
      isOurs(declaration) &&
      (ts.isSourceFile(declaration.parent) || ts.isVariableDeclaration(declaration))
    )
      collect(other, found);
    ts.forEachChild(node, visit);
  };
  symbol.declarations?.forEach(visit);
}

test("the public API is the listed one", async () => {
  const printer = ts.createPrinter({ removeComments: true });
  const found = new Set<ts.Symbol>();
  for (const symbol of modules.flatMap(([, symbols]) => symbols)) collect(symbol, found);
  const names = modules.map(
    ([name, symbols]) =>
      `${name}\n${symbols
        .map((symbol) => `    ${symbol.name}`)
        .sort()
        .join("\n")}`,
  );
  const shapes = [...found]
    .sort((a, b) => a.name.localeCompare(b.name, "en"))
    .flatMap(({ declarations = [] }) =>
      declarations.map((node) =>
        printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile()).replace(/^(export )?(declare )?/, ""),
      ),
    );
  const commands = Array.from(covolume(["--help"]).stdout.matchAll(/^ {2}(?!help)([a-z]+)\b/gm), ([, name]) => {
    const flags = Array.from(
      covolume([name, "--help"]).stdout.matchAll(/^ {2}((?:-\w, )?--[\w-]+)/gm),
      ([, flag]) => `    ${flag}`,
    );
    return [`covolume ${name}`, ...flags].join("\n");
  });
  const text = [Object.keys(exports).join("\n"), ...names, ...commands, ...new Set(shapes)].join("\n\n");
  await expect(`${text}\n`).toMatchFileSnapshot("api.txt");
});

test("every export has a doc comment", () => {
  const bare = modules.flatMap(([, symbols]) =>
    symbols.filter((symbol) => symbol.getDocumentationComment(checker).length === 0),
  );
  expect(bare.map(({ name }) => name)).toEqual([]);
});
