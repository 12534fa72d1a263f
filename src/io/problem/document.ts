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

function explain({ code, message }: YAMLError, line: string): string {
  if (/^\s*\*\s*:|[{,]\s*\*\s*:/.test(line)) return 'write "*" in quotes.';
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
      `${source} has ${bytes.length} bytes; the limit is ${MOST_BYTES}. Keep a large mesh in a Gmsh file.`,
    );
  }
  // Word processors put no-break spaces and curly quotes in place of plain ones.
  const text = decode(bytes)
    .normalize()
    .replace(/\r\n?/g, "\n")
    .replace(/[\u00a0\u202f]/g, " ")
    .replace(/[\u200b\ufeff]/g, "")
    .replace(/(?<=(?:^|[:,[{-])\s{0,80})[“‘]([^\n"“”‘’\\]*)[”’](?= *(?:$|[:,\]}#]))/gm, '"$1"');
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
  if (mistake) throw fail(lineAt(mistake.pos[0]), explain(mistake, lines[lineAt(mistake.pos[0]) - 1] ?? ""));

  let aliases = 0;
  let values = 0;
  const convert = (node: unknown, line: number, level: number): [unknown, Position] => {
    if (++values > MOST_VALUES)
      throw fail(line, `it holds more than ${MOST_VALUES} values, counting repeats through aliases.`);
    if (level > MOST_DEPTH) throw fail(line, `it is nested more than ${MOST_DEPTH} deep.`);
    const lineOf = (part: unknown): number =>
      (part as Node | null)?.range ? lineAt((part as Required<Node>).range?.[0] ?? 0) : line;
    const parts = new Map<string | number, Position>();
    const part = (key: string | number, child: unknown, at: number): unknown => {
      const [value, position] = convert(child, at, level + 1);
      parts.set(key, position);
      return value;
    };
    if (isAlias(node)) {
      if (++aliases > MOST_ALIASES) throw fail(line, `it uses aliases more than ${MOST_ALIASES} times.`);
      const target = node.resolve(document);
      if (!target)
        throw fail(line, `the alias *${node.source} refers to nothing. Put text that starts with * in quotes.`);
      return convert(target, line, level + 1);
    }
    if (isSeq(node)) return [node.items.map((item, index) => part(index, item, lineOf(item))), { line, parts }];
    if (!isMap(node)) return [isScalar(node) ? node.value : null, { line, parts }];
    const entries = node.items.map(({ key, value }) => {
      const name = String(isScalar(key) ? key.value : key);
      if (parts.has(name)) throw fail(lineOf(key), `${JSON.stringify(name)} is given twice.`);
      return [name, part(name, value, lineOf(key))] as const;
    });
    return [orderedRecord(entries), { line, parts }];
  };
  const [value, position] = convert(document.contents, 1, 0);
  return { value, position, lines };
}
