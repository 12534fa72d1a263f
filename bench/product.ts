import { withScope } from "../bindings/blocks.js";
import { subtractProduct } from "../bindings/generated/kernels.js";
import { milliseconds } from "./tables.js";

/** The flops a second of our packed product kernel, on panels that stay in the cache. */
export function productRate(): number {
  const [strips, depth, calls] = [32, 64, 2000];
  return withScope((scope) => {
    const [panel, target] = [scope.doubles(4 * strips * depth), scope.doubles(16 * strips)];
    panel.view.fill(1e-3);
    const { product } = milliseconds({
      product() {
        for (let call = 0; call < calls; call++) subtractProduct(strips, depth, panel, 4 * depth, panel, target, 16, 4);
      },
    });
    return (32 * strips * depth * calls) / (product / 1000);
  });
}
