// The one place that loads the binary and owns its memory.
import { instantiateSync } from "@assemblyscript/loader";
import { CovolumeError } from "../src/errors/error.js";
import { core, extras } from "./generated/binary.js";

export type Kernels = Record<string, (...parameters: number[]) => number>;

export const PAGE_BYTES = 65536;

// The first page holds the binary's constants. The second holds the records of the call in progress. Then the heap.
export const RECORD_AREA = PAGE_BYTES;
export const RECORD_BYTES = 256;
export const HEAP_START = 2 * PAGE_BYTES;

let sharedMemory: WebAssembly.Memory | undefined;
let kernels: Kernels | undefined;
let moreKernels: Kernels | undefined;
let words = new Int32Array(0);

/** @internal What a pool of threads puts in. While there is a `recorder`, calls of kernels go to it, and are not made. */
export const hooks: {
  recorder?: { readonly kernels: Kernels; keep(position: number, fields: number[]): number };
  shareUpdate?(...parameters: number[]): void;
} = {};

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

/** @internal The functions that have no vector form here are the host's, which keeps their tables out of the binary. */
export function importsFor(own: WebAssembly.Memory): {
  env: WebAssembly.ModuleImports & { memory: WebAssembly.Memory };
  front: WebAssembly.ModuleImports;
} {
  const functions = Object.getOwnPropertyNames(Math).map((name) => [`Math.${name}`, Math[name as "sin"]] as const);
  return {
    env: { ...Object.fromEntries(functions), memory: own },
    front: { shareUpdate: (...given: number[]) => hooks.shareUpdate?.(...given) },
  };
}

function instantiate(source: WebAssembly.Module | Uint8Array<ArrayBuffer>): Kernels {
  try {
    return instantiateSync<Kernels>(
      source,
      importsFor((sharedMemory ??= new WebAssembly.Memory({ initial: HEAP_START / PAGE_BYTES }))),
    ).instance.exports as Kernels;
  } catch (cause) {
    if (!hasSimd())
      throw new CovolumeError(
        "wasm-unavailable",
        "This runtime has no WebAssembly SIMD. It needs Chrome 91, Firefox 89, Safari 16.4, Node 20, or later.",
        { cause },
      );
    if (cause instanceof RangeError)
      throw new CovolumeError(
        "out-of-memory",
        "WebAssembly could not reserve its memory, which takes about 10 GiB of address space however little is used. " +
          "Raise the limit (ulimit -v), or run Node with --disable-wasm-trap-handler.",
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

/** @internal */
export function decoded(hexadecimal: string): Uint8Array<ArrayBuffer> {
  const digit = (place: number): number =>
    (hexadecimal.charCodeAt(place) & 15) + 9 * (hexadecimal.charCodeAt(place) >> 6);
  return new Uint8Array(hexadecimal.length / 2).map((_, index) => 16 * digit(2 * index) + digit(2 * index + 1));
}

export function exported(): Kernels {
  return hooks.recorder?.kernels ?? (kernels ??= instantiate(decoded(core)));
}

export function extraKernels(): Kernels {
  return hooks.recorder?.kernels ?? (moreKernels ??= instantiate(decoded(extras)));
}

/** @internal Goes on in another memory, which gets the content of this one up to `end`. */
export function moveTo(other: WebAssembly.Memory, module: WebAssembly.Module, end: number): void {
  if (sharedMemory) new Uint8Array(other.buffer).set(new Uint8Array(sharedMemory.buffer, 0, end));
  sharedMemory = other;
  words = new Int32Array(0);
  kernels = moreKernels = instantiate(module);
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
  kernels = moreKernels = instantiate(module);
}

/** Writes the fields of the record that is a call's argument number `position`, and returns its address. */
export function passRecord(position: number, fields: number[]): number {
  if (hooks.recorder) return hooks.recorder.keep(position, fields);
  // Growing the memory detaches its views, which leaves them empty.
  if (words.length === 0) words = new Int32Array(memory().buffer, 0, HEAP_START / 4);
  const address = RECORD_AREA + position * RECORD_BYTES;
  words.set(fields, address / 4);
  return address;
}
