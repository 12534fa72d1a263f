// The numbers of a VTK file, as text or in binary.
import type { Scanner } from "../scanner.js";

export interface NumberType {
  readonly bytes: number;
  read(view: DataView, offset: number, isLittle: boolean): number;
}

/** By their names in XML files. */
export const NUMBER_TYPES: ReadonlyMap<string, NumberType> = new Map<string, NumberType>([
  ["Int8", { bytes: 1, read: (view, offset) => view.getInt8(offset) }],
  ["UInt8", { bytes: 1, read: (view, offset) => view.getUint8(offset) }],
  ["Int16", { bytes: 2, read: (view, offset, isLittle) => view.getInt16(offset, isLittle) }],
  ["UInt16", { bytes: 2, read: (view, offset, isLittle) => view.getUint16(offset, isLittle) }],
  ["Int32", { bytes: 4, read: (view, offset, isLittle) => view.getInt32(offset, isLittle) }],
  ["UInt32", { bytes: 4, read: (view, offset, isLittle) => view.getUint32(offset, isLittle) }],
  ["Int64", { bytes: 8, read: (view, offset, isLittle) => Number(view.getBigInt64(offset, isLittle)) }],
  ["UInt64", { bytes: 8, read: (view, offset, isLittle) => Number(view.getBigUint64(offset, isLittle)) }],
  ["Float32", { bytes: 4, read: (view, offset, isLittle) => view.getFloat32(offset, isLittle) }],
  ["Float64", { bytes: 8, read: (view, offset, isLittle) => view.getFloat64(offset, isLittle) }],
]);

export function binaryNumbers(bytes: Uint8Array, type: NumberType, isLittle: boolean): Float64Array {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const numbers = new Float64Array(Math.floor(bytes.length / type.bytes));
  for (let index = 0; index < numbers.length; index++) numbers[index] = type.read(view, index * type.bytes, isLittle);
  return numbers;
}

/** An array may hold nan and inf, which are refused only where they are used. */
export function textNumbers(scanner: Scanner, count: number): Float64Array {
  const numbers = new Float64Array(scanner.checkCount(count, 2, "numbers"));
  for (let index = 0; index < count; index++) {
    scanner.hasMore();
    const start = scanner.position;
    const isWord = scanner.bytes[start + Number(scanner.bytes[start] === 0x2d)] > 0x40;
    if (isWord && /^-?(nan|inf)/i.test(scanner.word())) {
      numbers[index] = NaN;
    } else {
      scanner.position = start;
      numbers[index] = scanner.number();
    }
  }
  return numbers;
}
