// What users have stored with version 1 of each format. It must open in every later release: add to these, and change none.
import { readField, readProblem } from "covolume/io";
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

/** 3 x^2 on two quadratic triangles. */
const FIELD =
  "iUNWRg0KGgoBAAAA1AIAAHsibWVzaCI6eyJkaW1lbnNpb24iOjIsInBvaW50cyI6eyJmbG9hdDY0Ijo4fSwidmVydGljZXMiOnsiaW50MzIiOjZ9LCJzdHJpZGUiOjMsImhhc0NvbGxhcHNlZFNpZGVzIjpmYWxzZSwiZ3JvdXBzIjpbeyJraW5kIjoicmVnaW9uIiwibmFtZSI6ImhhbGYiLCJtZW1iZXJzIjp7ImludDMyIjoxfX0seyJraW5kIjoiYm91bmRhcnkiLCJuYW1lIjoibGVmdCIsIm1lbWJlcnMiOnsiaW50MzIiOjF9fSx7ImtpbmQiOiJib3VuZGFyeSIsIm5hbWUiOiJyaWdodCIsIm1lbWJlcnMiOnsiaW50MzIiOjF9fSx7ImtpbmQiOiJib3VuZGFyeSIsIm5hbWUiOiJib3R0b20iLCJtZW1iZXJzIjp7ImludDMyIjoxfX0seyJraW5kIjoiYm91bmRhcnkiLCJuYW1lIjoidG9wIiwibWVtYmVycyI6eyJpbnQzMiI6MX19XSwid2FybmluZ3MiOltdLCJjdXJ2ZWRGYWNldHMiOnsiaW50MzIiOjB9LCJjdXJ2ZXMiOnsiZmxvYXQ2NCI6MH0sImVkZ2VFbmRzIjp7ImludDMyIjowfSwiYnVsZ2VzIjp7ImZsb2F0NjQiOjB9fSwiZmFtaWx5IjoibGFncmFuZ2UiLCJkZWdyZWUiOjIsImlzQ3VydmVkIjpmYWxzZSwibm9kZXMiOnsib2ZDZWxscyI6eyJpbnQzMiI6MTJ9LCJwb2ludHMiOnsiZmxvYXQ2NCI6MTh9fSwiaXNWZWN0b3IiOmZhbHNlLCJjb21wb25lbnRzIjpbeyJmbG9hdDY0Ijo5fV0sInBhcmFtZXRlcnMiOnsibmFtZXMiOlsiayJdLCJ2YWx1ZXMiOnsiZmxvYXQ2NCI6MX19LCJkYXRhVGltZSI6MH0AAAAAAAAAAAAAAAAAAAAAAAAAAAAA8D8AAAAAAAAAAAAAAAAAAAAAAAAAAAAA8D8AAAAAAADwPwAAAAAAAPA/AAAAAAEAAAADAAAAAAAAAAMAAAACAAAAAAAAAAUAAAABAAAAAAAAAAQAAAAAAAAAAQAAAAMAAAAEAAAABQAAAAYAAAAAAAAAAwAAAAIAAAAGAAAABwAAAAgAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA8D8AAAAAAAAAAAAAAAAAAAAAAAAAAAAA8D8AAAAAAADwPwAAAAAAAPA/AAAAAAAA4D8AAAAAAAAAAAAAAAAAAPA/AAAAAAAA4D8AAAAAAADgPwAAAAAAAOA/AAAAAAAA4D8AAAAAAADwPwAAAAAAAAAAAAAAAAAA4D8AAAAAAAAAAAAAAAAAAAhAAAAAAAAAAAAAAAAAAAAIQAAAAAAAAOg/AAAAAAAACEAAAAAAAADoPwAAAAAAAOg/AAAAAAAAAAAAAAAAAAAIQDn62WA=";

test("a saved field of version 1", () => {
  const u = readField(Buffer.from(FIELD, "base64"));
  expect([u.at([0.3, 0.8]), u.integral("half"), u.error("k*x^2").l2]).toEqual(
    [0.27, 0.75, 0].map((value) => expect.closeTo(value, 12)),
  );
  expect(u.mesh.groups.map(({ name }) => name)).toEqual(["half", "left", "right", "bottom", "top"]);
});
