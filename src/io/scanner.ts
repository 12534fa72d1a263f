// Reads words and numbers from the bytes of a file, without making a string of the whole.
import { CovolumeError } from "../errors/error.js";
import { quote } from "../errors/wording.js";
import { commaAdvice, decode, numberIn } from "./text.js";

const [LINE_FEED, RETURN, SPACE, MINUS, POINT, ZERO] = Array.from("\n\r -.0", (character) => character.charCodeAt(0));

/** The powers of ten that are exact. */
const POWERS = Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));

/** No word or name of a file that we read is longer. */
const LONGEST = 1000;

/** A sign, a point, a digit, or the e of an exponent. */
const isNumeral = (byte: number): boolean => (byte > SPACE && byte < 0x3a) || (byte | 0x20) === 0x65;

export class Scanner {
  position = 0;
  /** While set, errors give a byte offset and not a line. */
  isBinary = false;

  constructor(
    readonly bytes: Uint8Array,
    private readonly format: string,
  ) {}

  get remaining(): number {
    return this.bytes.length - this.position;
  }

  error(problem: string): CovolumeError {
    const { bytes } = this;
    let line = 1;
    for (let index = 0; index < this.position; index++) {
      if (bytes[index] === LINE_FEED || (bytes[index] === RETURN && bytes[index + 1] !== LINE_FEED)) line++;
    }
    const place = this.isBinary ? `byte ${this.position}` : `line ${line}`;
    return new CovolumeError("invalid-file", `${this.format} file, ${place}: ${problem}`);
  }

  cutOff(): CovolumeError {
    return this.error("the file is cut off here. Save or copy it again.");
  }

  /** The length of the blank at `index`, which may be a no-break space; 0 if there is none. */
  #blankAt(index: number): number {
    const { bytes } = this;
    if (bytes[index] <= SPACE) return 1;
    if (bytes[index] === 0xc2 && bytes[index + 1] === 0xa0) return 2;
    return bytes[index] === 0xa0 && bytes[index - 1] < 0x80 ? 1 : 0;
  }

  /** Skips blanks, and tells whether anything follows. */
  hasMore(): boolean {
    for (let length = this.#blankAt(this.position); length > 0; length = this.#blankAt(this.position))
      this.position += length;
    return this.position < this.bytes.length;
  }

  /** Skips blanks within the line, and tells whether it ends there. */
  isAtLineEnd(): boolean {
    for (; this.remaining > 0; this.position += this.#blankAt(this.position)) {
      if (this.bytes[this.position] === LINE_FEED || this.bytes[this.position] === RETURN) return true;
      if (this.#blankAt(this.position) === 0) return false;
    }
    return true;
  }

  word(): string {
    if (!this.hasMore()) throw this.cutOff();
    const start = this.position;
    while (this.remaining > 0 && this.#blankAt(this.position) === 0 && this.position - start < LONGEST) this.position++;
    return decode(this.bytes.subarray(start, this.position));
  }

  /** The rest of the line. The position stays at its end. */
  restOfLine(): string {
    const { bytes, position: start } = this;
    while (this.remaining > 0 && bytes[this.position] !== LINE_FEED && bytes[this.position] !== RETURN) this.position++;
    return decode(bytes.subarray(start, Math.min(this.position, start + LONGEST))).trim();
  }

  /** Moves past the next place where `text` stands, and tells whether there was one. */
  skipPast(text: string): boolean {
    const wanted = new TextEncoder().encode(text);
    for (let at = this.bytes.indexOf(wanted[0], this.position); at >= 0; at = this.bytes.indexOf(wanted[0], at + 1)) {
      if (!wanted.every((byte, offset) => this.bytes[at + offset] === byte)) continue;
      this.position = at + wanted.length;
      return true;
    }
    this.position = this.bytes.length;
    return false;
  }

  /** A finite number. */
  number(): number {
    this.hasMore();
    const { bytes } = this;
    // Up to 2^53 the digits are exact, and one division by an exact power of ten then rounds correctly.
    const first = this.position + Number(bytes[this.position] === MINUS);
    let index = first;
    let digits = 0;
    let point = -1;
    for (; ; index++) {
      const digit = bytes[index] - ZERO;
      if (digit >= 0 && digit <= 9) digits = 10 * digits + digit;
      else if (bytes[index] === POINT && point < 0 && index > first) point = index + 1;
      else break;
    }
    const decimals = point < 0 ? 0 : index - point;
    if (index > first && bytes[index] <= SPACE && digits <= Number.MAX_SAFE_INTEGER && decimals < POWERS.length) {
      const value = first > this.position ? -digits : digits;
      this.position = index;
      return decimals === 0 ? value : value / POWERS[decimals];
    }
    return this.#unusualNumber();
  }

  #unusualNumber(): number {
    const { bytes, position: start } = this;
    let text = "";
    for (; isNumeral(bytes[this.position]) && text.length < 40; this.position++) {
      text += String.fromCharCode(bytes[this.position]);
    }
    // Most often it just has more digits, or an exponent.
    if (text !== "" && bytes[this.position] <= SPACE && Number.isFinite(Number(text))) return Number(text);
    this.position = start;
    const word = this.word();
    const value = numberIn(word);
    if (value !== undefined && Number.isFinite(value)) return value;
    if (this.remaining === 0 && /^[-+.\d]/.test(word) && !word.includes(",")) throw this.cutOff();
    throw this.error(`${quote(word)} stands where a finite number is needed.${commaAdvice(word)}`);
  }

  integer(): number {
    const value = this.number();
    if (!Number.isSafeInteger(value)) throw this.error(`${value} stands where a whole number is needed.`);
    return value;
  }

  /** A count that the file claims, if the rest of it is long enough for so many entries of `leastBytes` each. */
  checkCount(count: number, leastBytes: number, what: string): number {
    if (count < 0) throw this.error(`it claims ${count} ${what}.`);
    if (count * leastBytes <= this.remaining + 1) return count;
    throw this.error(`it claims ${count} ${what}, but only ${this.remaining} bytes follow. It is cut off or damaged.`);
  }
}
