// The one place that loads the binary and owns its memory.
import { instantiateSync } from "@assemblyscript/loader";
import { CovolumeError } from "../src/errors/error.js";
import { binary } from "./generated/binary.js";

type Kernels = Record<string, (...parameters: number[]) => number>;

export const PAGE_BYTES = 65536;

// The first page holds the binary's constants. The second holds the records of the call in progress. Then the heap.
const RECORD_AREA = PAGE_BYTES;
const RECORD_BYTES = 256;
export const HEAP_START = 2 * PAGE_BYTES;

let sharedMemory: WebAssembly.Memory | undefined;
let kernels: Kernels | undefined;
let words = new Int32Array(0);

/** @internal */
export function memory(): WebAssembly.Memory {
  return (sharedMemory ??= new WebAssembly.Memory({ initial: HEAP_START / PAGE_BYTES }));
}

function instantiate(source: WebAssembly.Module | Uint8Array<ArrayBuffer>): Kernels {
  try {
    return instantiateSync<Kernels>(source, { env: { memory: memory() } }).instance.exports as Kernels;
  } catch (cause) {
    throw new CovolumeError(
      "wasm-unavailable",
      `The WebAssembly kernels could not be loaded (${String(cause)}). They need WebAssembly with SIMD. ` +
        `Where code may not be compiled at run time, pass the compiled "covolume/wasm/core.wasm" to useWasmModule.`,
      { cause },
    );
  }
}

export function exported(): Kernels {
  return (kernels ??= instantiate(Uint8Array.from(atob(binary), (character) => character.charCodeAt(0))));
}

/**
 * Uses a precompiled `covolume/wasm/core.wasm` in place of the embedded copy, for hosts that do not compile at run
 * time. Call it before anything else.
 */
export function useWasmModule(module: object): void {
  const isOurs =
    module instanceof WebAssembly.Module && WebAssembly.Module.exports(module).some(({ name }) => name === "runBlock");
  if (!isOurs) {
    throw new CovolumeError(
      "invalid-input",
      `useWasmModule needs the WebAssembly.Module of "covolume/wasm/core.wasm".`,
    );
  }
  kernels = instantiate(module);
}

/** Writes the fields of the record that is a call's argument number `position`, and returns its address. */
export function passRecord(position: number, fields: number[]): number {
  // Growing the memory detaches its views, which leaves them empty.
  if (words.length === 0) words = new Int32Array(memory().buffer, 0, HEAP_START / 4);
  const address = RECORD_AREA + position * RECORD_BYTES;
  words.set(fields, address / 4);
  return address;
}
