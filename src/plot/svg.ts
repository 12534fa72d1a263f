import { escapeXml } from "../io/xml.js";
import { FONT, INK, type Label, type Line, type Path, POWER_SCALE, type Scene } from "./scene.js";

const round = (value: number): number => Math.round(100 * value) / 100;

function trace(line: Line): string {
  const isClosed = line.length > 4 && line[0] === line.at(-2) && line[1] === line.at(-1);
  return `M${(isClosed ? line.slice(0, -2) : line).map(round).join(" ")}${isClosed ? "Z" : ""}`;
}

function pathElement({ lines, fill, stroke, width = 1, isDashed }: Path): string {
  const outline = stroke ? ` stroke="${stroke}" stroke-width="${round(width)}"` : "";
  return `<path d="${lines.map(trace).join("")}" fill="${fill ?? "none"}"${outline}${isDashed ? ' stroke-dasharray="5 4"' : ""}/>`;
}

function textElement({ text, power, x, y, anchor, size, isUpright }: Label): string {
  const place = `transform="translate(${round(x)} ${round(y)})${isUpright ? " rotate(-90)" : ""}"`;
  const raised = power
    ? `<tspan dy="${round(-0.42 * size)}" font-size="${round(POWER_SCALE * size)}">${escapeXml(power)}</tspan>`
    : "";
  return `<text ${place} text-anchor="${anchor}" font-size="${size}">${escapeXml(text)}${raised}</text>`;
}

export function toSvg({ width, height, title, marks }: Scene): string {
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img" ` +
      `font-family="${FONT}" fill="${INK}" fill-rule="evenodd" stroke-linejoin="round">`,
    ...(title ? [`<title>${escapeXml(title)}</title>`] : []),
    `<rect width="${width}" height="${height}" fill="white"/>`,
    ...marks.map((mark) => (mark.kind === "path" ? pathElement(mark) : textElement(mark))),
    "</svg>\n",
  ].join("\n");
}
