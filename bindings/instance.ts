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
  exported();
  return sharedMemory as WebAssembly.Memory;
}

/** A module with nothing in it but the type of a function that returns a vector. */
const SIMD_PROBE = [0, 97, 115, 109, 1, 0, 0, 0, 1, 5, 1, 96, 0, 1, 123];

function hasSimd(): boolean {
  return typeof WebAssembly === "object" && WebAssembly.validate(Uint8Array.from(SIMD_PROBE));
}

function instantiate(source: WebAssembly.Module | Uint8Array<ArrayBuffer>): Kernels {
  try {
    return instantiateSync<Kernels>(source, {
      env: { memory: (sharedMemory ??= new WebAssembly.Memory({ initial: HEAP_START / PAGE_BYTES })) },
    }).instance.exports as Kernels;
  } catch (cause) {
    if (!hasSimd())
      throw new CovolumeError(
        "wasm-unavailable",
        "This runtime has no WebAssembly SIMD. It needs Chrome 91, Firefox 89, Safari 16.4, Node 20, or later.",
        { cause },
      );
    throw new CovolumeError(
      "wasm-unavailable",
      `The WebAssembly kernels could not be loaded (${String(cause)}). A content security policy must allow 'wasm-unsafe-eval'. ` +
        `Where code may not be compiled at run time at all, pass the compiled "covolume/wasm/core.wasm" to useWasmModule.`,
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
