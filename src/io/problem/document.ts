// A YAML or JSON text as plain values, with the line of each.
import { isAlias, isMap, isScalar, isSeq, LineCounter, type Node, parseDocument, type YAMLError } from "yaml";
import { CovolumeError } from "../../errors/error.js";
import { bytesOf, decode } from "../text.js";

export const MOST_BYTES = 2 ** 21;
export const MOST_ALIASES = 100;
/** With aliases expanded. */
export const MOST_VALUES = 1_000_000;
export const MOST_DEPTH = 32;

/** Where a value stands, and where its parts do. */
export interface Position {
  readonly line: number;
  readonly parts: ReadonlyMap<string | number, Position>;
}

export interface Document {
  readonly value: unknown;
  readonly position: Position;
  readonly lines: readonly string[];
}

/** An object whose keys keep the given order even if they are numbers, as the names of Gmsh's groups may be. */
export function orderedRecord(entries: readonly (readonly [string, unknown])[]): Record<string, unknown> {
  const record = Object.fromEntries(entries);
  const keys = [...new Set(entries.map(([key]) => key))];
  return Object.keys(record).every((key, index) => key === keys[index])
    ? record
    : new Proxy(record, { ownKeys: () => keys });
}

const NEEDS_SPACE = "put a space after the colon that follows a name.";
const HAS_COMMENT = "a comment starts with #, in JSON too.";

/** The fields that hold a name, or may. A name keeps its spelling, as a key does: 1.10 is not 1.1. */
const NAMING = new Set(["name", "title", "at", "from", "on", "over", "of", "outflow", "file", "field"]);

/** Text in plain quotes, a comment, a bracket, or text in curly quotes that stands where a whole key or value may. */
const TOKENS =
  /"(?:[^"\\\n]|\\.)*"|(?<![^\s,[{])'[^'\n]*'|(?<!\S)#.*|[[\]{}]|[“‘]([^\n"“”‘’\\]*)[”’](?= *(?:$|[:,\]}#]))/gm;

/** Word processors put curly quotes in place of plain ones. Those inside a text belong to it. */
function withPlainQuotes(text: string): string {
  let depth = 0;
  return text.replace(TOKENS, (token, content: string | undefined, offset: number) => {
    if (token.length === 1) depth = Math.max(0, depth + ("[{".includes(token) ? 1 : -1));
    if (content === undefined) return token;
    const before = text.slice(Math.max(0, offset - 80), offset);
    return (depth > 0 ? /(^|[\n:,[{])\s*$/ : /((^|\n)[ -]*|: *)$/).test(before) ? `"${content}"` : token;
  });
}

function explain({ code, message }: YAMLError, line: string): string {
  if (/^\s*\*\s*:|[{,]\s*\*\s*:/.test(line)) return 'write "*" in quotes.';
  if (/^[\s-]*[\p{L}\w]+:[^\s:]/u.test(line)) return NEEDS_SPACE;
  if (code === "TAB_AS_INDENT") return "indent with spaces, not tabs.";
  if (code === "MULTIPLE_DOCS") return "a file holds one problem.";
  const advice = /[?!*]|: .*: /.test(line) ? " An expression with ? : ! or a leading * must be in quotes." : "";
  return `${message.replace(/\.?$/, ".")}${advice}`;
}

/** `source` names the text in messages. */
export function readDocument(content: unknown, source: string): Document {
  const bytes = bytesOf(content, "The problem file");
  if (bytes.length > MOST_BYTES) {
    throw new CovolumeError(
      "invalid-file",
      `${source} has ${bytes.length} bytes; the limit is ${MOST_BYTES}. Keep a large mesh in a file of its own.`,
    );
  }
  // Word processors put no-break spaces in place of plain ones.
  const text = withPlainQuotes(
    decode(bytes)
      .normalize()
      .replace(/\r\n?/g, "\n")
      .replace(/[\u00a0\u202f]/g, " ")
      .replace(/[\u200b\ufeff]/g, ""),
  );
  const lines = text.split("\n");
  const fail = (line: number, problem: string): CovolumeError =>
    Object.assign(new CovolumeError("invalid-file", `${source}, line ${line}: ${problem}`), { line });
  const counter = new LineCounter();
  const lineAt = (offset: number): number => Math.max(1, counter.linePos(offset).line);
  // The parser recurses, so nesting is limited before it starts.
  let depth = 0;
  lines.forEach((line, index) => {
    for (const [bracket] of line.replace(/"[^"]*"|#.*/g, "").matchAll(/[[\]{}]/g)) {
      depth = Math.max(0, depth + ("[{".includes(bracket) ? 1 : -1));
      if (depth > MOST_DEPTH) throw fail(index + 1, `it is nested more than ${MOST_DEPTH} deep.`);
    }
    if (/^[ ?-]{256}/.test(line) && line.trim() !== "")
      throw fail(index + 1, `it is nested more than ${MOST_DEPTH} deep.`);
  });
  const document = parseDocument(text, {
    lineCounter: counter,
    prettyErrors: false,
    stringKeys: true,
    uniqueKeys: false,
    logLevel: "error",
  });
  const mistake = document.errors.at(0) ?? document.warnings.at(0);
  const comment = mistake ? lines.findIndex((line) => /(^|[\s,{[])\/[/*]/.test(line.replace(/"[^"]*"|#.*/g, ""))) : -1;
  if (comment >= 0) throw fail(comment + 1, HAS_COMMENT);
  if (mistake) throw fail(lineAt(mistake.pos[0]), explain(mistake, lines[lineAt(mistake.pos[0]) - 1] ?? ""));

  const parameters = isMap(document.contents) ? document.contents.get("parameters", true) : undefined;
  let aliases = 0;
  let values = 0;
  const convert = (node: unknown, line: number, level: number, isName = false): [unknown, Position] => {
    if (++values > MOST_VALUES)
      throw fail(line, `it holds more than ${MOST_VALUES} values, counting repeats through aliases.`);
    if (level > MOST_DEPTH) throw fail(line, `it is nested more than ${MOST_DEPTH} deep.`);
    const lineOf = (part: unknown): number =>
      (part as Node | null)?.range ? lineAt((part as Required<Node>).range?.[0] ?? 0) : line;
    const parts = new Map<string | number, Position>();
    const part = (key: string | number, child: unknown, at: number): unknown => {
      const [value, position] = convert(child, at, level + 1, NAMING.has(String(key)) && node !== parameters);
      parts.set(key, position);
      return value;
    };
    if (isAlias(node)) {
      if (++aliases > MOST_ALIASES) throw fail(line, `it uses aliases more than ${MOST_ALIASES} times.`);
      const target = node.resolve(document);
      if (!target)
        throw fail(line, `the alias *${node.source} refers to nothing. Put text that starts with * in quotes.`);
      return convert(target, line, level + 1, isName);
    }
    if ((node as Node | null)?.tag === "!")
      throw fail(lineOf(node), "YAML drops a leading !. Put the expression in quotes.");
    if (isName && isScalar(node) && typeof node.value === "number" && String(node.value) !== node.source)
      return [node.source, { line, parts }];
    if (isSeq(node)) return [node.items.map((item, index) => part(index, item, lineOf(item))), { line, parts }];
    if (!isMap(node)) return [isScalar(node) ? node.value : null, { line, parts }];
    const entries = node.items.map(({ key, value }) => {
      const name = String(isScalar(key) ? key.value : key);
      if (isScalar(key) && key.type === "PLAIN" && /^\/[/*]/.test(name)) throw fail(lineOf(key), HAS_COMMENT);
      if (value === null && /^[\p{L}\w]+:\S/u.test(name)) throw fail(lineOf(key), NEEDS_SPACE);
      if (parts.has(name)) throw fail(lineOf(key), `${JSON.stringify(name)} is given twice.`);
      return [name, part(name, value, lineOf(key))] as const;
    });
    return [orderedRecord(entries), { line, parts }];
  };
  const [value, position] = convert(document.contents, 1, 0);
  return { value, position, lines };
}
