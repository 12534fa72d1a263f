import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { type PlotOptions, plotSvg, type Plottable } from "../plot/index.js";
import type { Content } from "./outputs.js";

const packaged = (path: string): Buffer => readFileSync(createRequire(import.meta.url).resolve(path));

let loading: Promise<void> | undefined;

/** A PNG has twice the pixels that the options say. Its font comes with the package, so it needs none installed. */
export async function picture(format: string, subject: Plottable, options: PlotOptions): Promise<Content> {
  const svg = plotSvg(subject, options);
  if (format === "svg") return svg;
  const { initWasm, Resvg } = await import("@resvg/resvg-wasm");
  await (loading ??= initWasm(packaged("@resvg/resvg-wasm/index_bg.wasm")));
  const font = { fontBuffers: [packaged("dejavu-fonts-ttf/ttf/DejaVuSans.ttf")], sansSerifFamily: "DejaVu Sans" };
  return new Resvg(svg, { font, fitTo: { mode: "zoom", value: 2 } }).render().asPng();
}
