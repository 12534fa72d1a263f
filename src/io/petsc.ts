// PETSc's binary format, as its manual pages for MatLoad and VecLoad give it: big-endian, with 32-bit indices and real
// doubles, which is how PETSc is built by default.
import type { Doubles } from "../../bindings/blocks.js";
import type { Csr } from "../../bindings/generated/kernels.js";
import { solveOutside } from "../equations/scalar/outside.js";
import { CovolumeError } from "../errors/error.js";
import { invalid } from "../errors/validate.js";
import type { Problem } from "../model/problem.js";
import type { Solution } from "../model/solution.js";
import { rawBytesOf } from "./text.js";

const MATRIX_CLASS = 1211216;
const VECTOR_CLASS = 1211214;

function encode({ size, rowStart, columns, values }: Csr, load: Doubles): Uint8Array {
  const starts = rowStart.view;
  const count = rowStart.view[size];
  const file = new DataView(new ArrayBuffer(24 + 12 * (size + count)));
  let place = 0;
  const integers = (list: ArrayLike<number>): void => {
    for (let index = 0; index < list.length; index++, place += 4) file.setInt32(place, list[index]);
  };
  const doubles = (list: Float64Array): void => {
    for (let index = 0; index < list.length; index++, place += 8) file.setFloat64(place, list[index]);
  };
  integers([MATRIX_CLASS, size, size, count]);
  integers(starts.subarray(0, size).map((start, row) => starts[row + 1] - start));
  integers(columns.view.subarray(0, count));
  doubles(values.view.subarray(0, count));
  integers([VECTOR_CLASS, size]);
  doubles(load.view);
  return new Uint8Array(file.buffer);
}

/** The linear system of a steady problem in PETSc's binary format: the matrix, and then the right-hand side. */
export function writePetsc(problem: Problem): Uint8Array {
  let file: Uint8Array = new Uint8Array();
  solveOutside(problem, "writePetsc", "petsc", (matrix, load) => (file = encode(matrix, load)));
  return file;
}

const fault = (problem: string): CovolumeError => new CovolumeError("invalid-file", `PETSc file: ${problem}`);

function decodeVector(content: unknown): Float64Array {
  const bytes = rawBytesOf(content);
  if (!bytes) throw invalid("readPetsc: the file", "must be bytes; read it without an encoding", content);
  const file = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const kind = bytes.length >= 8 ? file.getInt32(0) : undefined;
  if (kind === MATRIX_CLASS) throw fault("it starts with a matrix. Give the file that holds the solution.");
  if (kind !== VECTOR_CLASS)
    throw fault("it does not start with a vector. Write one with VecView and a binary viewer.");
  // A PETSc with 64-bit indices writes the length in eight bytes, of which the first four are 0.
  const start = file.getInt32(4) === 0 && bytes.length >= 12 ? 12 : 8;
  const length = file.getInt32(start - 4);
  if (bytes.length !== start + 8 * length)
    throw fault(`it has ${bytes.length} bytes, but one vector of ${length} real doubles has ${start + 8 * length}.`);
  const values = new Float64Array(length).map((_, index) => file.getFloat64(start + 8 * index));
  const bad = values.findIndex((value) => !Number.isFinite(value));
  if (bad >= 0) throw fault(`entry ${bad} is ${values[bad]}.`);
  return values;
}

/**
 * The solution of a problem, from the vector that PETSc found for the system of `writePetsc`. It is refused unless it
 * solves that system to the problem's `solver.tolerance`.
 */
export function readPetsc(content: Uint8Array | ArrayBuffer, problem: Problem): Solution {
  const values = decodeVector(content);
  return solveOutside(problem, "readPetsc", "petsc", ({ size }, _, accept) => {
    if (values.length !== size) throw fault(`it has ${values.length} values, but the problem has ${size} unknowns.`);
    accept(values);
  });
}
