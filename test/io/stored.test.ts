// What users have stored with version 1 of each format. It must open in every later release: add to these, and change none.
import { readProblem } from "covolume/io";
import { expect, test } from "vitest";
import { fromFragment } from "../../examples/playground/src/link.js";

const FILE = `
version: 1
title: A wall
parameters: { hot: 30 }
mesh: { interval: { x: [0, 2], cells: 4 }, refine: 1, regions: { inner: x < 1 } }
scheme: { name: fve, degree: 2 }
diffusion: 1
regions: { inner: { diffusion: 2 } }
interfaces: [{ at: 1, resistance: 0.5 }]
boundary: { left: { value: hot }, right: { transfer: 1, ambient: 0 } }
solver: { method: direct }
probes: { outside: 2 }
`;

const LINK =
  "#1.LYzRToMwAEV_hfTZGNnkQZI9EKwESGPEpZ0dexhdLR20TWg3EOPf-Cf-mN2yp5t7cu79Bo5PDsTASdfzOCB_v4PitVbctnEwmMO9sm2tB75nThodB4taW3MamHeXtQZ34FP23IJ4uwU327MChj1btFmzLNzH5q1E8vErf07Ea2K6ikTdmuB5D-mZqbA9eLZWTx3doBIJM108lCZjeswFksnoe1lAfKIwOtMMz6msXpoMO0qiBzaaKT1Cgd4T_39Nv89vPraUhH2jqzkVqxXY7X7-AQ";

test("a problem file of version 1", () => {
  const file = readProblem(FILE);
  expect([file.title, file.solve().at(file.probes.outside)]).toEqual(["A wall", expect.closeTo(10, 10)]);
});

test("a link of version 1", () => {
  const { text, files } = fromFragment(LINK);
  const file = readProblem(text, { readFile: (path) => files.get(path) as Uint8Array });
  expect([file.title, file.solve().integral()]).toEqual(["Wärme", expect.closeTo(3, 10)]);
});
