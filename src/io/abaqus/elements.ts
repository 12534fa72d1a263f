// The shapes of Abaqus's elements, and their faces ("Abaqus Analysis User's Guide", element library).
import { elementType, type ElementType } from "../mesh/content.js";

/** By dimension: the start of a type's name, whose digits are its nodes; and the corners that go with those. */
const FAMILIES: [dimension: number, RegExp, Record<string, number>][] = [
  [3, /^(?:(?:D?C|DCC|AC|EMC|Q|COH)3D|SC|CSS)(\d+)/, { 4: 4, 5: 5, 6: 6, 8: 8, 10: 4, 13: 5, 15: 6, 20: 8, 27: 8 }],
  [
    2,
    /^(?:CP[SE]G?|CG?AX|(?:DCC?|AC|EMC|COH)(?:2D|AX)|(?:SF)?M3D|R3D|DS|STRI|S)(\d)/,
    { 3: 3, 4: 4, 6: 3, 8: 4, 9: 4 },
  ],
  [1, /^(?:T[23]D|R2D|RB[23]D|(?:DCC?|AC)1D)(\d)/, { 2: 2, 3: 2 }],
];

/** Springs, masses and the like, which are no part of a mesh. */
export const LUMPED = /^(MASS|ROTARYI|SPRING|DASHPOT|CONN|DCOUP|HEATCAP|GAP|JOINT)/;

export function typeNamed(name: string): ElementType | undefined {
  const beam = /^(?:B|PIPE)[23]([123])/.exec(name);
  if (beam) return elementType(1, 2, beam[1] === "2" ? 3 : 2);
  for (const [dimension, pattern, corners] of FAMILIES) {
    const nodes = pattern.exec(name)?.[1] ?? "";
    if (nodes in corners) return elementType(dimension, corners[nodes], Number(nodes));
  }
  return undefined;
}

/** By dimension and corners: the corners of S1, S2 and so on. */
const FACES: Record<string, string> = {
  "1 2": "0 1",
  "2 3": "01 12 20",
  "2 4": "01 12 23 30",
  "3 4": "012 031 132 230",
  "3 5": "0123 041 142 243 340",
  "3 6": "012 354 0341 1452 2530",
  "3 8": "0123 4765 0451 1562 2673 3740",
};

/** The nodes of a face such as S2, or of a shell's edge such as E2; undefined if the element has no such face. */
export function faceOf(dimension: number, corners: readonly number[], name: string): number[] | undefined {
  const face = FACES[`${dimension} ${corners.length}`]?.split(" ")[Number(/^(?:S|E|END)(\d)$/.exec(name)?.[1]) - 1];
  return face === undefined ? undefined : Array.from(face, (corner) => corners[Number(corner)]);
}
