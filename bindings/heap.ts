// A first-fit allocator over the WASM memory. Its books are kept here, where no kernel can damage them.
import { CovolumeError } from "../src/errors/error.js";
import { HEAP_START, memory, PAGE_BYTES } from "./instance.js";

/** wasm32 ends at 4 GiB. The last page stays unused, so that no end address wraps to zero. */
const HEAP_END = 2 ** 32 - PAGE_BYTES;

/** Kernels may read or write one cache line past the end of a block, to finish a vector. */
const LINE = 64;

/** The free ranges, by address. The last one runs to the end of the address space. */
const gaps = [{ start: HEAP_START, end: HEAP_END }];

/** The highest address ever handed out. Beyond it the memory is still zero. */
let untouched = HEAP_START;

export function footprint(bytes: number): number {
  return (Math.ceil(bytes / LINE) + 1) * LINE;
}

function mebibytes(bytes: number): string {
  return `${Math.ceil(bytes / 2 ** 20).toLocaleString("en")} MiB`;
}

function outOfMemory(purpose: string, bytes: number, available: number): CovolumeError {
  const share = Number(((90 * available) / bytes).toPrecision(2));
  return new CovolumeError(
    "out-of-memory",
    `${purpose} needs ${mebibytes(bytes)}, but only ${mebibytes(available)} of WebAssembly memory is free. ` +
      `About ${share}% of this size would fit. Use fewer unknowns, or dispose of factorisations that you no longer need. ` +
      "For a larger problem, writePetsc hands the system to PETSc.",
  );
}

/** Refuses work of a known size before any of it is allocated. */
export function requireRoom(bytes: number, purpose: string): void {
  const available = gaps.reduce((sum, { start, end }) => sum + end - start, 0);
  if (bytes > available) throw outOfMemory(purpose, bytes, available);
}

function reach(end: number, bytes: number): void {
  const held = memory().buffer.byteLength;
  if (end <= held) return;
  // Each growth costs the engine a pause, while pages that are never touched cost nothing: ask for more than is needed.
  for (const wanted of [Math.min(HEAP_END, end + Math.min(end / 2, 2 ** 28)), end]) {
    try {
      memory().grow(Math.ceil((wanted - held) / PAGE_BYTES));
      return;
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
    }
  }
  throw outOfMemory("The next step", bytes, Math.max(0, held - end + bytes));
}

/** The address of `bytes` bytes, a value of `footprint`. They hold zeros if `zeroed`, and anything otherwise. */
export function allocate(bytes: number, zeroed: boolean): number {
  const index = gaps.findIndex(({ start, end }) => end - start >= bytes);
  if (index < 0) throw outOfMemory("The next step", bytes, Math.max(...gaps.map(({ start, end }) => end - start)));
  const gap = gaps[index];
  const address = gap.start;
  reach(address + bytes, bytes);
  gap.start += bytes;
  if (gap.start === gap.end && index < gaps.length - 1) gaps.splice(index, 1);
  if (zeroed && address < untouched) {
    new Uint8Array(memory().buffer, address, Math.min(bytes, untouched - address)).fill(0);
  }
  untouched = Math.max(untouched, address + bytes);
  return address;
}

export function release(address: number, bytes: number): void {
  if (bytes === 0) return;
  const next = gaps.findIndex(({ start }) => start > address);
  if (gaps[next].start === address + bytes) gaps[next].start = address;
  else gaps.splice(next, 0, { start: address, end: address + bytes });
  if (next > 0 && gaps[next - 1].end === address) gaps[next].start = gaps.splice(next - 1, 1)[0].start;
}

/** Bytes now allocated, the size of the whole memory, and where the part of it ends that was ever used. */
export function heapUsage(): { allocated: number; reserved: number; touched: number } {
  const free = gaps.reduce((sum, { start, end }) => sum + end - start, 0);
  return { allocated: HEAP_END - HEAP_START - free, reserved: memory().buffer.byteLength, touched: untouched };
}

/** The bytes that fit in the largest range that was given back. Its pages are resident, so using it costs no memory. */
export function largestHole(): number {
  return Math.max(0, ...gaps.slice(0, -1).map(({ start, end }) => end - start - 2 * LINE));
}
