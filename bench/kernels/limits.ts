// What one thread of this machine can do at most, from WebAssembly.
import { withScope } from "../../bindings/blocks.js";
import { combine, subtractProduct } from "../../bindings/generated/kernels.js";

/** The seconds of the fastest of many runs: a limit is what the machine does when nothing disturbs it. */
function leastSeconds(work: () => void): number {
  const runs = Array.from({ length: 80 }, () => {
    const start = performance.now();
    work();
    return performance.now() - start;
  });
  return Math.min(...runs) / 1000;
}

/** The flops a second of our packed product kernel, on panels that stay in the cache. */
export function productRate(): number {
  const strips = 32;
  const depth = 64;
  const calls = 2000;
  return withScope((scope) => {
    const panel = scope.doubles(4 * strips * depth);
    const target = scope.doubles(16 * strips);
    panel.view.fill(1e-3);
    const seconds = leastSeconds(() => {
      for (let call = 0; call < calls; call++) subtractProduct(strips, depth, panel, 4 * depth, panel, target, 16, 4);
    });
    return (32 * strips * depth * calls) / seconds;
  });
}

/** The bytes a second that a sum of two vectors reads and writes, if no cache holds them. */
export function streamRate(): number {
  const length = 1e7;
  return withScope((scope) => {
    const one = scope.doubles(length);
    const other = scope.doubles(length);
    other.view.fill(1);
    const seconds = leastSeconds(() => combine(length, one, 0.5, one, 0.5, other));
    return (24 * length) / seconds;
  });
}
