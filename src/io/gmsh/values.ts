// The numbers of a Gmsh file, whether they are written as text or in binary.
import { quote } from "../../errors/wording.js";
import type { Scanner } from "../scanner.js";

export interface Values {
  readonly scanner: Scanner;
  /** 2 stands for 2.0 to 2.2. */
  readonly version: 2 | 4 | 4.1;
  readonly isBinary: boolean;
  /** The format's int, size_t and double. */
  integer(): number;
  size(): number;
  real(): number;
  /** Moves from a line of text to the data after it. */
  beginData(): void;
}

function binaryValues(scanner: Scanner, sizeBytes: number): Omit<Values, "scanner" | "version"> {
  const { bytes } = scanner;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const take = (length: number): number => {
    if (scanner.remaining < length) throw scanner.cutOff();
    return (scanner.position += length) - length;
  };
  const beginData = (): void => {
    scanner.restOfLine();
    take(bytes[scanner.position] === 13 ? 2 : 1);
  };
  beginData();
  scanner.isBinary = true;
  const marker = take(4);
  const isLittle = view.getInt32(marker, true) === 1;
  if (view.getInt32(marker, isLittle) !== 1) throw scanner.error("its binary header is damaged. Was it saved as text?");
  return {
    isBinary: true,
    beginData,
    integer: () => view.getInt32(take(4), isLittle),
    size() {
      const at = take(sizeBytes);
      if (sizeBytes === 4) return view.getUint32(at, isLittle);
      return (
        view.getUint32(at + (isLittle ? 0 : 4), isLittle) + 2 ** 32 * view.getUint32(at + (isLittle ? 4 : 0), isLittle)
      );
    },
    real() {
      const value = view.getFloat64(take(8), isLittle);
      if (Number.isFinite(value)) return value;
      throw scanner.error(`${value} stands where a finite number is needed. The file is damaged, or was read as text.`);
    },
  };
}

/** Reads the content of $MeshFormat. */
export function readFormat(scanner: Scanner): Values {
  const written = scanner.number();
  const version = written >= 2 && written <= 2.2 ? 2 : written;
  if (version !== 2 && version !== 4 && version !== 4.1) {
    throw scanner.error(`version ${quote(String(written))} is not known. Save the mesh as version 4.1 or 2.2.`);
  }
  const fileType = scanner.integer();
  const sizeBytes = scanner.integer();
  if (fileType === 1 && (sizeBytes === 8 || (sizeBytes === 4 && version === 4.1))) {
    return { scanner, version, ...binaryValues(scanner, sizeBytes) };
  }
  if (fileType !== 0) throw scanner.error(`the file type ${fileType} with data size ${sizeBytes} is not known.`);
  const integer = (): number => scanner.integer();
  return {
    scanner,
    version,
    isBinary: false,
    integer,
    size: integer,
    real: () => scanner.number(),
    beginData: () => {},
  };
}
