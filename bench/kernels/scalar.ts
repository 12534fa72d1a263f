// plain.ts as scalar WebAssembly, on the same unchecked pointers that our kernels use.
import asc from "assemblyscript/asc";
import { readFileSync } from "node:fs";

export type Argument = number | Float64Array | Int32Array;

/** A kernel with its arguments in place. `result` is the last of them. */
export interface Bound {
  run(): void;
  readonly result: Float64Array;
}

async function compile(): Promise<WebAssembly.Module> {
  const source = readFileSync("bench/kernels/plain.ts", "utf8").replace(
    /type Whole[^]*?Int32Array;/,
    'import { Doubles, Ints } from "./arrays"; type Whole = i32;',
  );
  // The pointers, without their methods for vectors.
  const arrays = ["Doubles", "Ints"].map((name) => {
    const [type, shift] = name === "Ints" ? ["i32", 2] : ["f64", 3];
    const address = `changetype<usize>(this) + (<usize>index << ${shift})`;
    return `@unmanaged @final export class ${name} {
      @inline @operator("[]") at(index: i32): ${type} { return load<${type}>(${address}); }
      @inline @operator("[]=") put(index: i32, value: ${type}): void { store<${type}>(${address}, value); }
    }`;
  });
  const { error, stderr, binary } = await asc.compileString(
    { "plain.ts": source, "arrays.ts": arrays.join("\n") },
    { optimizeLevel: 3, noAssert: true, runtime: "stub" },
  );
  if (error || !binary) throw new Error(stderr.toString());
  return new WebAssembly.Module(Uint8Array.from(binary));
}

export async function scalarBinder(): Promise<(name: string, given: readonly Argument[]) => Bound> {
  const module = await compile();
  return (name, given) => {
    const { exports } = new WebAssembly.Instance(module);
    const memory = exports.memory as WebAssembly.Memory;
    const numbers = given.map((value, position) => {
      if (typeof value === "number") return value;
      // Arrays that start alike in their pages would share the sets of the cache.
      const address = 65536 * memory.grow(1 + Math.ceil(value.byteLength / 65536)) + 320 * position;
      new Uint8Array(memory.buffer).set(new Uint8Array(value.buffer, value.byteOffset, value.byteLength), address);
      return address;
    });
    return {
      run: () => (exports[name] as (...all: number[]) => void)(...numbers),
      result: new Float64Array(memory.buffer, numbers.at(-1), (given.at(-1) as Float64Array).length),
    };
  };
}
