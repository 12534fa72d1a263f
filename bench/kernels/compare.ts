// Each kernel against plain code for the same work, as JavaScript and as scalar WebAssembly.
import { withScope } from "../../bindings/blocks.js";
import { milliseconds, printTable } from "../tables.js";
import { type Case, CASES } from "./cases.js";
import { productRate, streamRate } from "./limits.js";
import * as plain from "./plain.js";
import { type Argument, type Bound, scalarBinder } from "./scalar.js";

function requireAgreement(name: string, { ours }: Case, { run, result }: Bound): void {
  run();
  const own = ours();
  const size = own.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  if (!(size > 0 && own.every((value, index) => Math.abs(value - result[index]) <= 1e-9 * size)))
    throw new Error(`${name}: the results differ.`);
}

export async function benchKernels(): Promise<void> {
  const bindScalar = await scalarBinder();
  let flopRate = 0;
  let byteRate = 0;
  const measured = Object.entries(CASES).map(([name, create]) => {
    // A shared machine can be slow for seconds on end, so the limits are the best of several tries.
    [flopRate, byteRate] = [Math.max(flopRate, productRate()), Math.max(byteRate, streamRate())];
    return withScope((scope) => {
      const work = create(scope);
      const { kernel, given, flops, bytes } = work;
      const scalar = bindScalar(kernel, given);
      const script = {
        run: () => (plain[kernel] as (...all: Argument[]) => void)(...given),
        result: given.at(-1) as Float64Array,
      };
      for (const other of [scalar, script]) requireAgreement(name, work, other);
      return { name, flops, bytes, times: milliseconds({ ours: work.ours, scalar: scalar.run, script: script.run }) };
    });
  });
  printTable(
    ["Limit", "Rate"],
    [
      ["GFlop/s", flopRate / 1e9],
      ["GB/s", byteRate / 1e9],
    ],
  );
  printTable(
    ["Kernel", "Milliseconds", "Speed-up over scalar WASM", "Over JavaScript", "Share of the limit", "Limit"],
    measured.map(({ name, flops, bytes, times }) => {
      const least = 1000 * Math.max(flops / flopRate, bytes / byteRate);
      const limit = flops / flopRate > bytes / byteRate ? "flops" : "bandwidth";
      return [name, times.ours, times.scalar / times.ours, times.script / times.ours, least / times.ours, limit];
    }),
  );
}
