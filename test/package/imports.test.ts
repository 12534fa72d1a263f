import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";

/** The modules that one loads. The build has no imports of types left. */
const importsOf = (file: string) =>
  ts
    .preProcessFile(readFileSync(file, "utf8"))
    .importedFiles.filter(({ fileName }) => fileName.startsWith("."))
    .map(({ fileName }) => join(dirname(file), fileName));

test("no module imports itself, however indirectly", () => {
  const modules = readdirSync("dist/src", { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".js") && existsSync(join("src", name.replace(/js$/, "ts"))))
    .map((name) => join("dist/src", name));
  const visited = new Set<string>();
  const cycles: string[] = [];
  const visit = (file: string, path: string[]) => {
    if (path.includes(file)) cycles.push([...path.slice(path.indexOf(file)), file].join(" > "));
    if (visited.has(file)) return;
    visited.add(file);
    for (const next of importsOf(file)) visit(next, [...path, file]);
  };
  for (const file of modules) visit(file, []);
  expect(visited.size).toBeGreaterThan(100);
  expect(cycles).toEqual([]);
});
