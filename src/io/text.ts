// Text as editors save it: UTF-8 or UTF-16, with or without a byte-order mark, or Windows-1252.
import { invalid } from "../errors/validate.js";

/** The content of a file. */
export type FileContent = string | Uint8Array | ArrayBuffer;

/** Bytes 0x80 to 0x9f. Some versions of Node decode "windows-1252" as Latin-1, which has controls there. */
const WINDOWS_1252 = "€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ";

function utf16Of(bytes: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  const [a, b, c, d] = bytes;
  if ((a === 0xff && b === 0xfe) || (a > 0 && b === 0 && d === 0)) return "utf-16le";
  return (a === 0xfe && b === 0xff) || (a === 0 && b > 0 && c === 0) ? "utf-16be" : undefined;
}

/** Undefined if the content is not bytes. */
export function rawBytesOf(content: unknown): Uint8Array | undefined {
  if (ArrayBuffer.isView(content)) return new Uint8Array(content.buffer, content.byteOffset, content.byteLength);
  const isBuffer = Object.prototype.toString.call(content) === "[object ArrayBuffer]";
  return isBuffer ? new Uint8Array(content as ArrayBuffer) : undefined;
}

/** The bytes of a file, without a byte-order mark, and in an encoding in which ASCII is itself. */
export function bytesOf(content: unknown, field: string): Uint8Array {
  if (typeof content === "string") return new TextEncoder().encode(content.replace(/^\ufeff/, ""));
  const bytes = rawBytesOf(content);
  if (!bytes) throw invalid(field, "must be a file's content, as text or bytes", content);
  const encoding = utf16Of(bytes);
  if (encoding) return bytesOf(new TextDecoder(encoding).decode(bytes), field);
  return bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? bytes.subarray(3) : bytes;
}

/** Two to four bytes that are one character of UTF-8, as Latin-1 shows them. */
const SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/;

const fromWindows = (character: string): string => WINDOWS_1252[character.charCodeAt(0) - 0x80] ?? character;

/** Each byte as the character of its number. */
export function latin1(bytes: Uint8Array): string {
  let text = "";
  for (let start = 0; start < bytes.length; start += 8192)
    text += String.fromCharCode(...bytes.subarray(start, start + 8192));
  return text;
}

let strict: InstanceType<typeof TextDecoder> | undefined;

/**
 * UTF-8, in which any stray byte is taken for Windows-1252. If stray bytes outnumber the characters of several bytes
 * by far, those are there by chance, and all is Windows-1252.
 */
export function decode(bytes: Uint8Array): string {
  try {
    return (strict ??= new TextDecoder("utf-8", { fatal: true })).decode(bytes);
  } catch {
    const text = latin1(bytes);
    const pattern = new RegExp(`${SEQUENCE.source}|[\\x80-\\xff]`, "g");
    const found = text.match(pattern) ?? [];
    if (4 * found.filter(({ length }) => length > 1).length < found.length)
      return text.replace(/[\x80-\x9f]/g, fromWindows);
    const decoder = new TextDecoder();
    return text.replace(pattern, (own) =>
      own.length > 1 ? decoder.decode(Uint8Array.from(own, (byte) => byte.charCodeAt(0))) : fromWindows(own),
    );
  }
}

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** The number that a person means by a text, which may be in quotes or have a typeset minus; otherwise undefined. */
export function numberIn(text: string): number | undefined {
  const plain = text
    .trim()
    .replace(/^["'“‘](.*)["'”’]$/, "$1")
    .replace(/[−–]/g, "-")
    .replace(/(?<=[\d.])d(?=[+-]?\d)/i, "e");
  return NUMBER.test(plain) ? Number(plain) : undefined;
}

/** A sentence to add if the text looks like a number with a decimal comma. */
export function commaAdvice(text: string): string {
  return /\d,\d/.test(text) ? " Write decimals with a point, and no separator of thousands." : "";
}
