// Programs that were typed against a release still compile. Each file of released/ is the api.txt of one.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import { consumer } from "../support/consumer.js";

const FOLDER = "test/package/released";

/**
 * A program with the declarations of a release, in which today's functions must do for the released ones: they take all
 * that those took, and give all that those gave. Objects with methods are made by the library alone, and may have gained
 * members, so today's stand in for them, and must have all of their members.
 */
function programFor(api: string) {
  const paragraphs = api.trim().split("\n\n").slice(1);
  const homes = new Map<string, string>();
  for (const paragraph of paragraphs.filter((text) => text.startsWith("."))) {
    const [entry, ...names] = paragraph.split(/\n +/);
    for (const name of names) homes.set(name, `covolume${entry.slice(1)}`);
  }
  const lines = [...homes].map(([name, home]) => `import type { ${name} as today_${name} } from "${home}";`);
  const checks = new Set<string>();
  for (const declaration of paragraphs.filter((text) => /^(interface|type|class|function) /.test(text))) {
    const [, kind, name, generic] = /^(\w+) (\w+)(<?)/.exec(declaration) as string[];
    const hasMethods = kind === "class" || (kind === "interface" && /^ {4}\w+(<.*>)?\(/m.test(declaration));
    if (hasMethods && homes.has(name) && !generic) {
      lines.push(`type ${name} = today_${name};`);
      lines.push(`declare ${declaration.replace(name, `released_${name}`).replace("#private;", "")}`);
      checks.add(`type check_${name} = Fits<today_${name}, released_${name}>;`);
      if (kind === "class") checks.add(`type static_${name} = Fits<typeof today_${name}, typeof released_${name}>;`);
    } else {
      lines.push(`declare ${declaration}`);
      if (kind === "function") checks.add(`type check_${name} = Fits<typeof today_${name}, typeof ${name}>;`);
    }
  }
  return [...lines, "type Fits<Today extends Released, Released> = Today;", ...checks].join("\n");
}

function faultsOf(api: string) {
  const path = join(consumer(), "main.mts");
  writeFileSync(path, programFor(api));
  const options = { module: ts.ModuleKind.NodeNext, strict: true, types: [], lib: ["lib.es2023.d.ts"] };
  const program = ts.createProgram([path], options);
  return ts
    .getPreEmitDiagnostics(program, program.getSourceFile(path))
    .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, "\n"));
}

test.each(readdirSync(FOLDER))("what compiled against %s still does", (name) => {
  expect(faultsOf(readFileSync(join(FOLDER, name), "utf8"))).toEqual([]);
});

test("a lost export, a lost member and a narrower argument are each found", () => {
  const promised = readFileSync("test/package/api.txt", "utf8")
    .replace("    solve\n", "    solve\n    vanished\n")
    .replace("class Mesh {", "class Mesh {\n    readonly lostMember: number;")
    .replace("function interval(options: IntervalOptions)", "function interval(options: IntervalOptions | string)");
  const faults = faultsOf(promised).join("\n");
  for (const word of ["vanished", "lostMember", "'string' is not assignable"]) expect(faults).toContain(word);
});
