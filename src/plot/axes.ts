// Ticks, and the frame around a plot.
import { scaleLinear, scaleLog } from "d3-scale";
import { box, INK, label, type Mark, TEXT_SIZE, textWidth } from "./scene.js";

export type Range = readonly [low: number, high: number];

export interface Tick {
  readonly value: number;
  /** Empty for a minor tick. */
  readonly text: string;
  readonly power?: string;
}

export interface Axis {
  readonly range: Range;
  readonly ticks: readonly Tick[];
  readonly title: string;
  readonly isLogarithmic?: boolean;
}

/** The rectangle that the data are drawn in, and the maps into it. */
export interface Frame {
  readonly left: number;
  readonly top: number;
  readonly right: number;
  readonly bottom: number;
  x(value: number): number;
  y(value: number): number;
}

/** Labels with just enough digits to tell evenly spaced values apart. */
export function labelled(values: readonly number[]): Tick[] {
  const step = values.length > 1 ? values[1] - values[0] : Math.abs(values[0]) || 1;
  const largest = Math.max(...values.map(Math.abs), step);
  const isExact = (unit: number): boolean =>
    values.every((value) => Math.abs(value / unit - Math.round(value / unit)) < 0.02);
  let last = Math.floor(Math.log10(step) + 1e-9);
  for (let tries = 0; tries < 2 && !isExact(10 ** last); tries++) last--;
  const first = Math.floor(Math.log10(largest) + 1e-9);
  return values.map((value) => {
    if (Math.abs(value) < 1e-6 * step) return { value, text: "0" };
    const digits = Math.max(0, Math.min(16, first >= -3 && first < 6 ? -last : first - last));
    const text = first >= -3 && first < 6 ? value.toFixed(digits) : `${(value / 10 ** first).toFixed(digits)}e${first}`;
    return { value, text: text.replaceAll("-", "−") };
  });
}

export function linearAxis(range: Range, pixels: number, title: string): Axis {
  return {
    range,
    title,
    ticks: labelled(
      scaleLinear()
        .domain(range)
        .ticks(Math.max(2, Math.min(7, pixels / 75))),
    ),
  };
}

/** An axis that holds all the values, which are positive, with a little room at each end. */
export function logarithmicAxis(values: readonly number[], title: string): Axis {
  const range = [Math.min(...values) / 1.6, Math.max(...values) * 1.6] as const;
  const decades = Math.log10(range[1] / range[0]);
  const ticks = scaleLog()
    .domain(range)
    .ticks(12)
    .map((value) => {
      const [mantissa, exponent] = value.toExponential(0).split("e").map(Number);
      const isNamed = mantissa === 1 || (decades < 2 && (mantissa === 2 || mantissa === 5));
      const text = mantissa === 1 ? "10" : `${mantissa}×10`;
      return isNamed ? { value, text, power: String(exponent).replace("-", "−") } : { value, text: "" };
    });
  return { range, ticks, title, isLogarithmic: true };
}

/** A range that is not empty, even to rounding. */
export function widened([low, high]: Range): Range {
  const size = Math.max(Math.abs(low), Math.abs(high));
  return high - low > 1e-11 * size ? [low, high] : [low - (size || 1) / 2, high + (size || 1) / 2];
}

export function widestTick(ticks: readonly Tick[]): number {
  return Math.max(0, ...ticks.map(({ text, power = "" }) => textWidth(text) + 0.7 * textWidth(power)));
}

/** The room that a plot needs on three sides of its frame. */
export function margins(vertical: Axis, title: string | undefined): { left: number; top: number; bottom: number } {
  return { left: Math.ceil(widestTick(vertical.ticks)) + 38, top: title ? 42 : 18, bottom: 50 };
}

export function frameOf(
  horizontal: Axis,
  vertical: Axis,
  left: number,
  top: number,
  width: number,
  height: number,
): Frame {
  const map = ({ range, isLogarithmic }: Axis, from: number, to: number): ((value: number) => number) => {
    const warp = isLogarithmic ? Math.log : (value: number): number => value;
    const [low, high] = range.map(warp);
    return (value) => from + ((to - from) * (warp(value) - low)) / (high - low);
  };
  return {
    left,
    top,
    right: left + width,
    bottom: top + height,
    x: map(horizontal, left, left + width),
    y: map(vertical, top + height, top),
  };
}

export function gridMarks({ left, top, right, bottom, x, y }: Frame, horizontal: Axis, vertical: Axis): Mark {
  const named = ({ ticks }: Axis): number[] => ticks.filter(({ text }) => text).map(({ value }) => value);
  const lines = [
    ...named(horizontal).map((value) => [x(value), top, x(value), bottom]),
    ...named(vertical).map((value) => [left, y(value), right, y(value)]),
  ];
  return { kind: "path", lines, stroke: "#e4e4e4", width: 0.8 };
}

export function frameMarks(
  { left, top, right, bottom, x, y }: Frame,
  horizontal: Axis,
  vertical: Axis,
  title: string | undefined,
): Mark[] {
  const reach = ({ text }: Tick): number => (text ? 5 : 3);
  const lines = [
    box(left, top, right, bottom),
    ...horizontal.ticks.map((tick) => [x(tick.value), bottom, x(tick.value), bottom + reach(tick)]),
    ...vertical.ticks.map((tick) => [left - reach(tick), y(tick.value), left, y(tick.value)]),
  ];
  return [
    { kind: "path", lines, stroke: INK, width: 0.9 },
    ...horizontal.ticks.flatMap(({ value, text, power }) =>
      text ? label(text, x(value), bottom + 20, "middle", { power }) : [],
    ),
    ...vertical.ticks.flatMap(({ value, text, power }) =>
      text ? label(text, left - 8, y(value) + 4.5, "end", { power }) : [],
    ),
    label(horizontal.title, (left + right) / 2, bottom + 40, "middle", { size: TEXT_SIZE + 1 }),
    label(vertical.title, left - widestTick(vertical.ticks) - 18, (top + bottom) / 2, "middle", {
      size: TEXT_SIZE + 1,
      isUpright: true,
    }),
    ...(title ? [label(title, (left + right) / 2, 26, "middle", { size: TEXT_SIZE + 3 })] : []),
  ];
}

/** The coordinates of a pixel along the first of some linear axes; undefined outside the frame. */
export function pointIn(
  { left, top, right, bottom }: Frame,
  ranges: readonly Range[],
  [x, y]: readonly number[],
): number[] | undefined {
  const shares = [(x - left) / (right - left), (bottom - y) / (bottom - top)];
  return shares.every((share) => share >= 0 && share <= 1)
    ? ranges.map(([low, high], axis) => low + shares[axis] * (high - low))
    : undefined;
}
