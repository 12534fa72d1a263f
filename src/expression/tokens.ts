import { CovolumeError, type ErrorCode } from "../errors/error.js";

export interface Token {
  readonly kind: "number" | "name" | "symbol" | "end";
  readonly text: string;
  readonly position: number;
}

export const NAME = /^[\p{L}_][\p{L}\p{M}\p{Nd}_]*$/u;

const TOKEN =
  /(?<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+\-−]?\d+)?)|(?<name>[\p{L}_][\p{L}\p{M}\p{Nd}_]*)|\*\*|&&|\|\||[<>]=?|[=!]==?|\S/gu;

/** What word processors and other languages write for our symbols. */
const SPELLINGS = new Map(
  Object.entries({
    "−": "-",
    "–": "-",
    "×": "*",
    "·": "*",
    "⋅": "*",
    "÷": "/",
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "**": "^",
    "===": "==",
    "!==": "!=",
  }),
);

/** Splits an expression. A character that has no meaning becomes a symbol, which the parser then refuses. */
export function tokenize(source: string): Token[] {
  const tokens = Array.from(source.matchAll(TOKEN), ({ 0: text, groups, index: position }): Token => {
    if (groups?.number) return { kind: "number", text: text.replace("−", "-"), position };
    if (groups?.name) return { kind: "name", text: text.normalize(), position };
    return { kind: "symbol", text: SPELLINGS.get(text) ?? text, position };
  });
  return [...tokens, { kind: "end", text: "", position: source.length }];
}

/** An error that shows the text around `position`, with a mark under it. */
export function errorAt(
  code: ErrorCode,
  field: string,
  source: string,
  position: number,
  problem: string,
): CovolumeError {
  const start = Math.max(0, position - 40);
  const lead = start > 0 ? "..." : "";
  const excerpt = source.slice(start, position + 30).replace(/[\s\p{Cc}]/gu, " ");
  const mark = `${" ".repeat(lead.length + position - start)}^`;
  const rest = position + 30 < source.length ? "..." : "";
  return new CovolumeError(
    code,
    `${field}, at character ${position + 1}: ${problem}\n  ${lead}${excerpt}${rest}\n  ${mark}`,
  );
}
