// The binary arrays of VTK's XML files: a header of sizes, and then the data, whole or in compressed blocks.
import { unzlibSync } from "fflate";
import { CovolumeError } from "../../errors/error.js";
import { quote } from "../../errors/wording.js";
import { vtkError } from "./grid.js";
import { binaryNumbers, type NumberType } from "./numbers.js";

/** Gives the next bytes of an array. */
export type Source = (length: number) => Uint8Array;

export interface Encoding {
  readonly header: NumberType;
  readonly isLittle: boolean;
  readonly compressor: string | undefined;
}

/** Deflate cannot shrink anything further than this, and LZ4 not as far. */
const MOST_RATIO = 1032;

const damaged = (): CovolumeError =>
  vtkError("its binary data are cut off or damaged. Save or copy it again, and pass its bytes.");

export function rawSource(bytes: Uint8Array): Source {
  let position = 0;
  return (length) => {
    if (!(position + length <= bytes.length)) throw damaged();
    return bytes.subarray(position, (position += length));
  };
}

const DIGITS = new Int8Array(256).fill(-1);
Array.from("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/").forEach(
  (digit, value) => (DIGITS[digit.charCodeAt(0)] = value),
);

/** The header and the data may be encoded apart or together, so padding may stand in the middle. */
export function base64Source(text: Uint8Array): Source {
  let position = 0;
  let bits = 0;
  let bitCount = 0;
  return (length) => {
    if (!(length <= text.length - position)) throw damaged();
    const bytes = new Uint8Array(length);
    for (let done = 0; done < length;) {
      const character = text[position++];
      if (DIGITS[character] >= 0) {
        bits = ((bits << 6) | DIGITS[character]) & 0xffff;
        if ((bitCount += 6) >= 8) bytes[done++] = bits >> (bitCount -= 8);
      } else if (character === 0x3d) bitCount = 0;
      else if (!(character <= 0x20)) throw damaged();
    }
    return bytes;
  };
}

/** The library leaves out the checksum (Deutsch and Gailly, "ZLIB Compressed Data Format Specification", RFC 1950). */
function inflate(block: Uint8Array, out: Uint8Array): boolean {
  try {
    if (unzlibSync(block, { out }).length !== out.length) return false;
  } catch {
    return false;
  }
  let low = 1;
  let high = 0;
  for (let index = 0; index < out.length; index++) {
    low = (low + out[index]) % 65521;
    high = (high + low) % 65521;
  }
  return block.subarray(-4).reduce((sum, byte) => 256 * sum + byte, 0) === 65536 * high + low;
}

/** Runs of literal bytes take turns with copies of earlier ones (Collet, "LZ4 Block Format Description"). */
function expandLz4(block: Uint8Array, out: Uint8Array): boolean {
  let position = 0;
  let done = 0;
  const lengthFrom = (start: number): number => {
    let length = start;
    for (let more = start === 15 ? 255 : 0; more === 255; length += more) more = block[position++];
    return length;
  };
  while (position < block.length) {
    const token = block[position++];
    const literals = lengthFrom(token >> 4);
    if (!(done + literals <= out.length && position + literals <= block.length)) return false;
    out.set(block.subarray(position, (position += literals)), done);
    done += literals;
    if (position === block.length) break;
    const distance = block[position++] + 256 * block[position++];
    const end = done + 4 + lengthFrom(token & 15);
    if (!(distance > 0 && distance <= done && end <= out.length)) return false;
    for (; done < end; done++) out[done] = out[done - distance];
  }
  return done === out.length;
}

const EXPANDERS = new Map([
  ["vtkZLibDataCompressor", inflate],
  ["vtkLZ4DataCompressor", expandLz4],
]);

/** The bytes of an array, which should be `length`. */
export function bytesFrom(source: Source, { header, isLittle, compressor }: Encoding, length: number): Uint8Array {
  const sizes = (count: number): Float64Array => binaryNumbers(source(count * header.bytes), header, isLittle);
  if (!compressor) return source(Math.min(sizes(1)[0], length));
  const expand = EXPANDERS.get(compressor);
  if (!expand)
    throw new CovolumeError(
      "unsupported",
      `VTK file: data from ${quote(compressor)} cannot be read. Save it with ZLib, LZ4 or no compression.`,
    );
  const [count, size, rest] = sizes(3);
  const blocks = Array.from(sizes(count), (stored) => source(stored));
  const total = count === 0 ? 0 : size * (count - 1) + (rest || size);
  if (total !== length || total > MOST_RATIO * blocks.reduce((sum, block) => sum + block.length, 0)) throw damaged();
  const bytes = new Uint8Array(total);
  if (!blocks.every((block, index) => expand(block, bytes.subarray(index * size, (index + 1) * size))) || rest > size)
    throw damaged();
  return bytes;
}
