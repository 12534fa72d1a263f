// Finds the line of a problem file that an error is about. The library's messages start with the path of their field.
import { CovolumeError } from "../../errors/error.js";
import { commaAdvice } from "../text.js";
import type { Document, Position } from "./document.js";

export type FieldPath = readonly (string | number)[];

/** Follows the start of a message down from a value. Returns the deepest part that it names, and the rest of it. */
function follow(position: Position, message: string): [Position, string] {
  const rest = message.replace(/^(\.|: )/, "");
  const matches = [...position.parts].flatMap(([key, part]) => {
    const spelling = [typeof key === "number" ? `[${key}]` : key, JSON.stringify(key)].find((text) =>
      rest.startsWith(text),
    );
    return spelling && !/^[\p{L}\p{N}_]/u.test(rest.slice(spelling.length)) ? [{ part, length: spelling.length }] : [];
  });
  const [best] = matches.sort((a, b) => b.length - a.length);
  return best ? follow(best.part, rest.slice(best.length)) : [position, message];
}

function lineOf({ position: root }: Document, base: FieldPath, message: string): number | undefined {
  const start = base.reduce((position, key) => position.parts.get(key) ?? position, root);
  // A function puts its own name first.
  const [position, rest] = [message, message.replace(/^(problem|[a-zA-Z]+(?=[.:]| has no))/, "")]
    .map((text) => follow(start, text))
    .reduce((first, second) => (first[0] === start ? second : first));
  const quoted = /"(?:[^"\\]|\\.)*"/.exec(rest)?.[0];
  const named = [...position.parts].find(([key]) => JSON.stringify(key) === quoted)?.[1];
  return (named ?? (position === root ? undefined : position))?.line;
}

/** Errors that already say where they are. */
const located = new WeakSet<object>();

/** Runs `action`, which works on the value at `base`. Its errors gain the name of the file, and the line if they have one. */
export function inFile<Result>(document: Document, source: string, base: FieldPath, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof CovolumeError) || located.has(error)) throw error;
    const line = lineOf(document, base, error.message);
    const mayBeComma = /entries|no field "\d|must list|or rows such/.test(error.message) && line !== undefined;
    const advice = mayBeComma ? commaAdvice(document.lines[line - 1]) : "";
    const placed = new CovolumeError(
      error.code,
      `${source}${line ? `, line ${line}` : ""}: ${error.message}${advice}`,
      { cause: error },
    );
    for (const detail of ["history", "time", "solution", "bound"] as const)
      if (error[detail] !== undefined) Object.defineProperty(placed, detail, { value: error[detail] });
    if (line !== undefined) Object.assign(placed, { line });
    located.add(placed);
    throw placed;
  }
}
