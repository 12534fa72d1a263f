// A picture as a list of marks in pixels, with y downwards. Plots build one, and each renderer draws one.

/** x and y of each vertex in turn. */
export type Line = number[];

export interface Path {
  readonly kind: "path";
  readonly lines: readonly Line[];
  /** Filled by the even-odd rule. */
  readonly fill?: string;
  readonly stroke?: string;
  readonly width?: number;
  readonly isDashed?: boolean;
}

export interface Label {
  readonly kind: "text";
  readonly text: string;
  /** A superscript after the text. */
  readonly power?: string;
  /** On the baseline. */
  readonly x: number;
  readonly y: number;
  readonly anchor: "start" | "middle" | "end";
  readonly size: number;
  /** Whether it reads upwards. */
  readonly isUpright?: boolean;
}

export type Mark = Path | Label;

export interface Scene {
  readonly width: number;
  readonly height: number;
  readonly title: string | undefined;
  readonly marks: readonly Mark[];
  /** The point of the mesh's space at a pixel inside the frame. */
  pointAt?(x: number, y: number): number[] | undefined;
}

export const FONT = "Helvetica, Arial, sans-serif";
export const INK = "#222222";
export const TEXT_SIZE = 13;
export const POWER_SCALE = 0.72;

export function box(left: number, top: number, right: number, bottom: number): Line {
  return [left, top, right, top, right, bottom, left, bottom, left, top];
}

export function label(text: string, x: number, y: number, anchor: Label["anchor"], more: Partial<Label> = {}): Label {
  return { kind: "text", text, x, y, anchor, size: TEXT_SIZE, ...more };
}

/** An upper estimate of the room that a label takes. */
export function textWidth(text: string): number {
  return 0.58 * TEXT_SIZE * (text.length + 0.6 * (text.match(/[mwMW]/g)?.length ?? 0));
}

/** Drops the vertices that lie within `tolerance` of the line through those that stay (Douglas and Peucker). */
export function simplify(line: Line, tolerance: number): Line {
  const last = line.length - 2;
  const kept = line.slice(0, 2);
  const ends = last > 0 ? [last] : [];
  for (let start = 0; ends.length > 0;) {
    const end = ends[ends.length - 1];
    const dx = line[end] - line[start];
    const dy = line[end + 1] - line[start + 1];
    let farthest = -1;
    let most = tolerance * tolerance;
    for (let index = start + 2; index < end; index += 2) {
      const x = line[index] - line[start];
      const y = line[index + 1] - line[start + 1];
      const along = Math.max(0, Math.min(1, (x * dx + y * dy) / (dx * dx + dy * dy) || 0));
      const distance = (x - along * dx) ** 2 + (y - along * dy) ** 2;
      if (distance <= most) continue;
      farthest = index;
      most = distance;
    }
    // Long runs are halved whatever is farthest, or a zigzag would take quadratic time.
    if (farthest >= 0) ends.push(end - start > 2048 ? start + 2 * ((end - start) >> 2) : farthest);
    else kept.push(line[(start = ends.pop() as number)], line[start + 1]);
  }
  return kept;
}
