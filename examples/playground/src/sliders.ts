// A slider for each parameter that is a plain number. It edits the text, so the text stays the whole problem.
import { isMap, isScalar, parseDocument } from "yaml";
import type { Editor } from "./editor";
import { create } from "./page";

interface Parameter {
  readonly name: string;
  readonly value: number;
  readonly place: readonly number[];
  /** From a comment such as "# 0 to 10". */
  readonly ends: number[] | undefined;
}

const LONGEST_TEXT = 100_000;
const MOST_SLIDERS = 24;

function parametersOf(text: string): Parameter[] {
  const parameters = text.length < LONGEST_TEXT ? parseDocument(text).get("parameters") : undefined;
  return (isMap(parameters) ? parameters.items.slice(0, MOST_SLIDERS) : []).flatMap(({ key, value }) => {
    if (!isScalar(value) || typeof value.value !== "number" || !Number.isFinite(value.value) || !value.range) return [];
    const ends = /^\s*(\S+) to ([^\s,]+)/
      .exec(value.comment ?? "")
      ?.slice(1)
      .map(Number);
    return {
      name: String(key),
      value: value.value,
      place: value.range,
      ends: ends && ends[0] < ends[1] ? ends : undefined,
    };
  });
}

function sliderOf({ name, value, ends }: Parameter, onInput: (value: string) => void): HTMLElement {
  const [low, high] = ends ?? (value === 0 ? [-1, 1] : [value / 4, 2 * value].sort((a, b) => a - b));
  // A count must stay whole.
  const isWhole = [value, ...(ends ?? [])].every(Number.isInteger) && high - low >= 8;
  const step = Math.max(Number(isWhole), 10 ** Math.floor(Math.log10((high - low) / 20)));
  const [min, max] = [Math.min(Math.ceil(low / step - 1e-9) * step, value), Math.max(high, value)].map((end) =>
    String(Number(end.toPrecision(12))),
  );
  const input = create("input", { type: "range", min, max, step: String(step), value: String(value), ariaLabel: name });
  const shown = create("output", {}, String(value));
  input.addEventListener("input", () => onInput((shown.textContent = String(input.valueAsNumber))));
  return create("label", {}, create("span", {}, name), input, shown);
}

/** Returns what makes the sliders anew from the text, unless one of them has just changed it. */
export function attachSliders(parent: HTMLElement, editor: Editor): () => void {
  let written: string | undefined;
  return () => {
    if (editor.text === written) return;
    written = undefined;
    const sliders = parametersOf(editor.text).map((parameter) =>
      sliderOf(parameter, (value) => {
        const place = parametersOf(editor.text).find(({ name }) => name === parameter.name)?.place;
        if (place) editor.replace(value, place[0], place[1]);
        written = editor.text;
      }),
    );
    parent.replaceChildren(...sliders);
  };
}
