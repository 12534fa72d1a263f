// Derives the typed wrappers from the kernels' own signatures, so that the two sides cannot drift apart.
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import ts from "typescript";

/** @typedef {{ name: string, type: string }} Slot */

const numbers = new Set(["i32", "u32", "usize", "f64"]);
const blocks = new Set(["Doubles", "Ints"]);

/**
 * @param {string} path
 * @returns {readonly ts.Statement[]}
 */
function statementsOf(path) {
  return ts.createSourceFile(path, readFileSync(path, "utf8"), ts.ScriptTarget.ES2022, true).statements;
}

/**
 * @param {ts.ParameterDeclaration | ts.PropertyDeclaration} node
 * @returns {Slot}
 */
function slotOf(node) {
  return { name: node.name.getText(), type: node.type?.getText() ?? "" };
}

/**
 * @param {string} type
 * @returns {string}
 */
function hostType(type) {
  return numbers.has(type) ? "number" : type === "bool" ? "boolean" : type;
}

/**
 * The declarations that the entry file re-exports, and every record class of the files that it names.
 * @param {string} entry
 * @returns {ts.Statement[]}
 */
function exportedDeclarations(entry) {
  return statementsOf(entry)
    .filter(ts.isExportDeclaration)
    .flatMap(({ exportClause, moduleSpecifier }) => {
      const listed = exportClause && ts.isNamedExports(exportClause) ? exportClause.elements : [];
      const names = new Set(listed.map((element) => element.name.text));
      const file = join(dirname(entry), `${moduleSpecifier?.getText().slice(1, -1)}.ts`);
      return statementsOf(file).filter(
        (node) =>
          (ts.isClassDeclaration(node) && ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Export) ||
          ((ts.isFunctionDeclaration(node) || ts.isEnumDeclaration(node)) && names.has(node.name?.text ?? "")),
      );
    });
}

/**
 * @param {string} entry
 * @returns {string[]}
 */
export function kernelNames(entry) {
  return exportedDeclarations(entry).flatMap((node) => (ts.isFunctionDeclaration(node) ? (node.name?.text ?? "") : []));
}

/**
 * The TypeScript module that mirrors the entry files: their enums, their records as interfaces, and a function per kernel.
 * @param {string} core
 * @param {string} extras
 * @returns {string}
 */
export function writeWrappers(core, extras) {
  const declarations = [
    ...new Map([core, extras].flatMap(exportedDeclarations).map((node) => [node.getText(), node])).values(),
  ];
  const isExtra = new Set(kernelNames(extras));
  const lines = [
    `// Generated from ${core} and ${extras}.`,
    `import type { Doubles, Ints } from "../blocks.js";`,
    `import { exported, extraKernels, passRecord } from "../instance.js";`,
  ];
  /** @type {Map<string, Slot[]>} */
  const records = new Map();
  for (const node of declarations) {
    if (ts.isEnumDeclaration(node)) lines.push(node.getText().replace("const enum", "enum"));
    if (!ts.isClassDeclaration(node)) continue;
    const name = node.name?.text ?? "";
    const fields = node.members.filter(ts.isPropertyDeclaration).map(slotOf);
    const wide = fields.find(({ type }) => type !== "i32" && !blocks.has(type));
    if (wide) throw new Error(`${name}.${wide.name}: a record holds only i32, Ints and Doubles`);
    records.set(name, fields);
    lines.push(`export interface ${name} { ${fields.map((f) => `${f.name}: ${hostType(f.type)};`).join(" ")} }`);
  }
  /** @type {(slot: Slot, position: number) => string} */
  const pass = ({ name, type }, position) => {
    const fields = records.get(type)?.map((field) => pass({ ...field, name: `${name}.${field.name}` }, 0));
    if (fields) return `passRecord(${position}, [${fields.join(", ")}])`;
    return blocks.has(type) ? `${name}.address` : type === "bool" ? `+${name}` : name;
  };
  for (const node of declarations.filter(ts.isFunctionDeclaration)) {
    const slots = node.parameters.map(slotOf);
    const result = node.type?.getText() ?? "void";
    const call = `${isExtra.has(node.name?.text ?? "") ? "extraKernels" : "exported"}().${node.name?.text}(${slots.map(pass).join(", ")})`;
    const body = result === "void" ? call : `return ${call}${result === "bool" ? " !== 0" : ""}`;
    const signature = slots.map(({ name, type }) => `${name}: ${hostType(type)}`).join(", ");
    lines.push(`export function ${node.name?.text}(${signature}): ${hostType(result)} { ${body}; }`);
  }
  return `${lines.join("\n")}\n`;
}
