import { FONT, INK, type Label, type Path, POWER_SCALE, type Scene } from "./scene.js";

/** The part of `CanvasRenderingContext2D` that plots use, so that these types need no DOM. */
export interface CanvasContext {
  fillStyle: unknown;
  strokeStyle: unknown;
  lineWidth: number;
  lineJoin: string;
  font: string;
  scale(x: number, y: number): void;
  translate(x: number, y: number): void;
  rotate(angle: number): void;
  save(): void;
  restore(): void;
  beginPath(): void;
  moveTo(x: number, y: number): void;
  lineTo(x: number, y: number): void;
  fill(rule: "evenodd"): void;
  stroke(): void;
  setLineDash(pattern: number[]): void;
  fillRect(x: number, y: number, width: number, height: number): void;
  fillText(text: string, x: number, y: number): void;
  measureText(text: string): { readonly width: number };
}

/** An `HTMLCanvasElement` or an `OffscreenCanvas`. */
export interface Canvas {
  width: number;
  height: number;
  getContext(kind: "2d"): CanvasContext | null;
}

function drawPath(context: CanvasContext, { lines, fill, stroke, width = 1, isDashed }: Path): void {
  context.beginPath();
  for (const line of lines) {
    context.moveTo(line[0], line[1]);
    for (let index = 2; index < line.length; index += 2) context.lineTo(line[index], line[index + 1]);
  }
  if (fill) {
    context.fillStyle = fill;
    context.fill("evenodd");
  }
  if (!stroke) return;
  context.strokeStyle = stroke;
  context.lineWidth = width;
  context.setLineDash(isDashed ? [5, 4] : []);
  context.stroke();
}

function drawLabel(context: CanvasContext, { text, power = "", x, y, anchor, size, isUpright }: Label): void {
  const parts = [
    { content: text, font: `${size}px ${FONT}`, rise: 0 },
    { content: power, font: `${POWER_SCALE * size}px ${FONT}`, rise: 0.42 * size },
  ].map((part) => {
    context.font = part.font;
    return { ...part, width: context.measureText(part.content).width };
  });
  context.save();
  context.translate(x, y);
  if (isUpright) context.rotate(-Math.PI / 2);
  context.fillStyle = INK;
  let start = -(parts[0].width + parts[1].width) * { start: 0, middle: 0.5, end: 1 }[anchor];
  for (const { content, font, rise, width } of parts) {
    context.font = font;
    context.fillText(content, start, -rise);
    start += width;
  }
  context.restore();
}

/** Resizes the canvas to `scale` times the scene, and draws it. */
export function toCanvas(canvas: Canvas, context: CanvasContext, scene: Scene, scale: number): void {
  canvas.width = Math.round(scale * scene.width);
  canvas.height = Math.round(scale * scene.height);
  context.scale(scale, scale);
  context.lineJoin = "round";
  context.fillStyle = "white";
  context.fillRect(0, 0, scene.width, scene.height);
  for (const mark of scene.marks) {
    if (mark.kind === "path") drawPath(context, mark);
    else drawLabel(context, mark);
  }
}
