import { CovolumeError } from "./error.js";

/** A user's text in quotes, cut short if it is long. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 57)}...` : text);
}

export function formatNumber(value: number): string {
  return String(Number(value.toPrecision(6)));
}

/** With commas between the thousands. `toLocaleString` would load the locale data, which takes longer than a small solve. */
export function formatCount(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** With as many digits as tell the ends apart, which at map coordinates are more than six. */
export function formatRange(low: number, high: number): string {
  const lost = high > low ? Math.ceil(Math.log10(Math.max(-low, high) / (high - low))) : 0;
  return [low, high].map((end) => Number(end.toPrecision(Math.min(17, 6 + Math.max(0, lost))))).join(" to ");
}

/** A large coordinate keeps three decimals. */
export function formatPoint(point: ArrayLike<number>): string {
  const coordinates = Array.from(point, (value) =>
    Math.abs(value) < 1000 ? formatNumber(value) : Number(value.toFixed(3)),
  );
  return coordinates.length === 1 ? `x = ${coordinates[0]}` : `(${coordinates.join(", ")})`;
}

/** The number of insertions, deletions, replacements and swaps of neighbours that turn one word into the other. */
function editDistance(first: string, second: string): number {
  const rows = [Array.from({ length: second.length + 1 }, (_, column) => column)];
  for (let i = 1; i <= first.length; i++) {
    const row = (rows[i] = [i]);
    for (let j = 1; j <= second.length; j++) {
      const replaced = rows[i - 1][j - 1] + (first[i - 1] === second[j - 1] ? 0 : 1);
      const isSwap = i > 1 && j > 1 && first[i - 1] === second[j - 2] && first[i - 2] === second[j - 1];
      row[j] = Math.min(replaced, rows[i - 1][j] + 1, row[j - 1] + 1, isSwap ? rows[i - 2][j - 2] + 1 : Infinity);
    }
  }
  return rows[first.length][second.length];
}

/** A sentence that offers the nearest known name, or lists them all. */
export function suggest(name: string, known: Iterable<string>): string {
  const names = [...known];
  const plain = (text: string): string => text.slice(0, 60).normalize().toLowerCase();
  let nearest: string | undefined;
  let least = Math.max(1, name.length / 3) + 0.5;
  for (const candidate of names) {
    const distance = editDistance(plain(name), plain(candidate));
    if (distance < least && distance < name.length) {
      nearest = candidate;
      least = distance;
    }
  }
  if (nearest !== undefined) return `Did you mean ${quote(nearest)}?`;
  if (names.length === 0) return "There are none.";
  return `Choose from ${names.slice(0, 40).map(quote).join(", ")}${names.length > 40 ? ", ..." : ""}.`;
}

/** The entry of `named` for `name`. `kind` is what such an entry is called, and `field` is where the name was used. */
export function findNamed<Value>(named: ReadonlyMap<string, Value>, name: string, kind: string, field: string): Value {
  const found = named.get(name);
  if (found !== undefined) return found;
  const text = String(name);
  throw new CovolumeError(
    "unknown-name",
    `${field}: no ${kind} is named ${quote(text)}. ${suggest(text, named.keys())}`,
  );
}
