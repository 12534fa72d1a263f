// What stands to the right of a frame: a colour bar, or a list of series.
import {
  interpolateBlues,
  interpolateGreys,
  interpolateInferno,
  interpolateRdBu,
  interpolateViridis,
} from "d3-scale-chromatic";
import { type Frame, labelled, type Tick, widestTick } from "./axes.js";
import { box, INK, label, type Mark, TEXT_SIZE, textWidth } from "./scene.js";

export const COLOUR_MAPS = {
  viridis: interpolateViridis,
  inferno: interpolateInferno,
  blues: interpolateBlues,
  greys: (share: number): string => interpolateGreys(0.85 * share),
  diverging: (share: number): string => interpolateRdBu(1 - share),
};

/** The palette of Okabe and Ito, "Color Universal Design", which colour-blind readers can tell apart. */
const SERIES = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555", "#b8a900"];

export function seriesColour(index: number): string {
  return SERIES[index % SERIES.length];
}

export interface Legend {
  readonly width: number;
  readonly leastHeight: number;
  marks(frame: Frame): Mark[];
}

/** A band of each colour, between consecutive levels. */
export function colourBar(levels: readonly number[], colours: readonly string[], title: string): Legend {
  const ticks = labelled(levels);
  const labels = widestTick(ticks);
  return {
    width: 62 + labels + (title ? 12 : 0),
    leastHeight: 0,
    marks({ right, top, bottom }) {
      const from = right + 16;
      const to = right + 32;
      const y = (index: number): number => bottom - ((bottom - top) * index) / colours.length;
      const every = Math.ceil((22 * colours.length) / (bottom - top));
      // Every few levels are named, counted from zero if that is one of them.
      const anchor = Math.max(
        0,
        ticks.findIndex(({ text }: Tick) => text === "0"),
      );
      const named = ticks.flatMap(({ text }, index) =>
        (index - anchor) % every === 0 ? [{ text, at: y(index) }] : [],
      );
      return [
        ...colours.map((fill, index): Mark => ({ kind: "path", lines: [box(from, top, to, y(index))], fill })),
        {
          kind: "path",
          lines: [box(from, top, to, bottom), ...named.map(({ at }) => [to, at, to + 4, at])],
          stroke: INK,
          width: 0.9,
        },
        ...named.map(({ text, at }) => label(text, to + 7, at + 4.5, "start")),
        label(title, to + labels + 26, (top + bottom) / 2, "middle", { size: TEXT_SIZE + 1, isUpright: true }),
      ];
    },
  };
}

export interface Entry {
  readonly name: string;
  /** The entry's sample, between two ends at one height. */
  sample(from: number, to: number, y: number): Mark[];
}

const ROW = 20;
const MOST_ENTRIES = 16;
const LONGEST_NAME = 32;

export function listLegend(all: readonly Entry[]): Legend {
  const more = { name: `and ${all.length - MOST_ENTRIES + 1} more`, sample: () => [] };
  const entries = (all.length > MOST_ENTRIES ? [...all.slice(0, MOST_ENTRIES - 1), more] : all).map(
    ({ name, sample }) => {
      return { sample, name: name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME - 1)}…` : name };
    },
  );
  return {
    width: entries.length === 0 ? 24 : 56 + Math.max(...entries.map(({ name }) => textWidth(name))),
    leastHeight: ROW * entries.length,
    marks: ({ right, top }) =>
      entries.flatMap(({ name, sample }, index) => {
        const y = top + ROW * (index + 0.5);
        return [...sample(right + 14, right + 38, y), label(name, right + 45, y + 4.5, "start")];
      }),
  };
}
