// The sections $NodeData and $ElementData (Geuzaine and Remacle, "Gmsh Reference Manual", MSH file format).
import { type GmshContent, unquoted } from "./content.js";
import type { Values } from "./values.js";

/** The values of one section, by node or by the element's tag. They replace those of an earlier step. */
function readSection(
  values: Values,
  content: GmshContent,
  isNodal: boolean,
  found: { step: number; rows: Map<number, number[]> },
): void {
  const { scanner } = values;
  const counted = <Entry>(read: () => Entry): Entry[] =>
    Array.from({ length: scanner.checkCount(scanner.integer(), 2, "tags") }, read);
  counted(() => scanner.hasMore() && scanner.restOfLine());
  counted(() => scanner.number());
  const [step, width = 0, count = 0] = counted(() => scanner.integer());
  if (width < 1 || width > 9) throw scanner.error(`the data claim ${width} components.`);
  if (step !== found.step) found.rows.clear();
  found.step = step;
  values.beginData();
  for (let left = scanner.checkCount(count, 2 + 2 * width, "values"); left > 0; left--) {
    const tag = values.integer();
    found.rows.set(isNodal ? content.nodeOf(tag) : tag, Array.from({ length: width }, values.real));
  }
}

/** Offers the data of the sections that start at some places, by their names. Of several steps, the last counts. */
export function addData(
  values: Values,
  content: GmshContent,
  sections: readonly { start: number; isNodal: boolean }[],
): void {
  const { scanner } = values;
  const named = new Map<string, (typeof sections)[number][]>();
  for (const section of sections) {
    scanner.position = section.start;
    scanner.word();
    scanner.hasMore();
    const name = unquoted(scanner.restOfLine());
    (named.get(name) ?? named.set(name, []).get(name))?.push(section);
  }
  for (const [name, own] of named) {
    const [{ isNodal }] = own;
    content.data.set(name, {
      on: isNodal ? "points" : "cells",
      open() {
        const found = { step: NaN, rows: new Map<number, number[]>() };
        for (const { start } of own.filter((section) => section.isNodal === isNodal)) {
          scanner.position = start;
          readSection(values, content, isNodal, found);
        }
        return (key) => found.rows.get(key);
      },
    });
  }
}
