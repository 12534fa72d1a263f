// The keyword lines and data lines of an Abaqus input file ("Abaqus Analysis User's Guide", input syntax rules).
import { CovolumeError } from "../../errors/error.js";
import { quote } from "../../errors/wording.js";
import { numberIn } from "../text.js";

export interface Keyword {
  /** In capitals and without blanks, as are the names of its parameters. */
  readonly name: string;
  readonly parameters: ReadonlyMap<string, string>;
}

/** Names are the same in any case. */
export const keyOf = (name: string): string => name.toUpperCase();

export const unquoted = (text: string): string => text.trim().replace(/^"(.*)"$/, "$1");

/** The entries between commas that are not in quotes. */
const entriesOf = (line: string): string[] =>
  line.includes('"') ? (line.match(/("[^"]*"|[^,])+/g) ?? []) : line.split(",");

export class Deck {
  readonly #text: string;
  #position = 0;
  #number = 0;
  /** The next line that is neither empty nor a comment; undefined at the end. */
  #next: string | undefined;
  /** The number of the line that was taken last. */
  line = 0;

  constructor(text: string) {
    this.#text = text.replace(/\r\n?/g, "\n");
    this.#take();
  }

  #take(): string | undefined {
    const taken = this.#next;
    this.line = this.#number;
    this.#next = undefined;
    while (this.#next === undefined && this.#position < this.#text.length) {
      const end = (this.#text.indexOf("\n", this.#position) + 1 || this.#text.length + 1) - 1;
      const line = this.#text.slice(this.#position, end).trim();
      this.#position = end + 1;
      this.#number++;
      if (line !== "" && !line.startsWith("**")) this.#next = line;
    }
    return taken;
  }

  error(problem: string, line = this.line): CovolumeError {
    return new CovolumeError("invalid-file", `Abaqus file, line ${line}: ${problem}`);
  }

  get #hasData(): boolean {
    return this.#next !== undefined && !this.#next.startsWith("*");
  }

  /** Skips any data, and takes the next keyword. */
  keyword(): Keyword | undefined {
    while (this.#hasData) this.#take();
    const lines = [this.#take()];
    if (lines[0] === undefined) return undefined;
    while (lines.at(-1)?.endsWith(",") && this.#hasData && this.#next?.includes("=")) lines.push(this.#take());
    const [name = "", ...entries] = entriesOf(lines.join("").slice(1));
    const plain = (text: string): string => keyOf(text.replace(/\s/g, ""));
    const parameters = entries.map((entry): [string, string] => {
      const [key, ...value] = entry.split("=");
      return [plain(key), unquoted(value.join("="))];
    });
    return { name: plain(name), parameters: new Map(parameters) };
  }

  /** The entries of the next line of data, without an empty last one; undefined if the keyword has no more. */
  data(): string[] | undefined {
    if (!this.#hasData) return undefined;
    const entries = entriesOf(this.#take() as string);
    while (entries.at(-1)?.trim() === "") entries.pop();
    return entries;
  }

  /** An empty entry is 0. */
  number(entry = ""): number {
    const quick = Number(entry);
    const value = Number.isNaN(quick) || /[xob]/i.test(entry) ? numberIn(entry) : quick;
    if (value !== undefined && Number.isFinite(value)) return value;
    throw this.error(`${quote(entry.trim())} stands where a finite number is needed.`);
  }

  /** The number of a node or an element. */
  tag(entry = ""): number {
    const value = this.number(entry);
    if (Number.isInteger(value) && value >= 0 && value < 2 ** 31 && entry !== "") return value;
    throw this.error(`${quote(entry.trim())} stands where the number of a node or an element is needed.`);
  }
}
