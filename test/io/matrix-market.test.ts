import { CovolumeError } from "covolume";
import { readMatrixMarket, writeMatrixMarket } from "covolume/io";
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { expectError, seeded } from "../support/checks.js";
import { fromEntries, toDense } from "../support/matrices.js";
import { pythonWith } from "../support/python.js";

const fileOf = (name: string) => readFileSync(new URL(`matrix-market/${name}.mtx`, import.meta.url));
const EXPECTED = {
  general: [
    [1.5, 0, -2e-7],
    [0, 1 / 3, 4],
  ],
  symmetric: [
    [2, -1, 0],
    [-1, 2.5, 7],
    [0, 7, 3],
  ],
  skew: [
    [0, -1, 2],
    [1, 0, -3],
    [-2, 3, 0],
  ],
};

test.each(Object.entries(EXPECTED))("SciPy's %s files are read, and survive a round trip", (name, rows) => {
  for (const form of ["coordinate", "array"]) {
    const matrix = readMatrixMarket(fileOf(`${name}-${form}`));
    expect(toDense(matrix)).toEqual(rows);
    expect(toDense(readMatrixMarket(writeMatrixMarket(matrix)))).toEqual(rows);
  }
});

test("a pattern is a matrix of ones, repeats are summed, and a vector is a column", () => {
  expect(toDense(readMatrixMarket(fileOf("pattern")))).toEqual([
    [1, 1, 0],
    [1, 1, 1],
    [0, 1, 1],
  ]);
  expect(
    toDense(
      fromEntries([
        [1, 0, 2],
        [0, 1, 1],
        [1, 0, 3],
      ]),
    ),
  ).toEqual([
    [0, 1],
    [5, 0],
  ]);
  expect([...readMatrixMarket(writeMatrixMarket([1, 0, 1e-300])).values]).toEqual([1, 0, 1e-300]);
});

const python = pythonWith("scipy");
test.skipIf(!python)("SciPy reads what we write, to the last digit", () => {
  const script =
    "import io, json, sys, scipy.io; print(json.dumps(scipy.io.mmread(io.BytesIO(sys.stdin.buffer.read())).toarray().tolist()))";
  const input = writeMatrixMarket(readMatrixMarket(fileOf("general-coordinate")));
  expect(JSON.parse(spawnSync(python as string, ["-c", script], { input, encoding: "utf8" }).stdout)).toEqual(
    EXPECTED.general,
  );
});

const header = "%%MatrixMarket matrix coordinate real general\n";

test("files as people save them", () => {
  const saved = `\ufeff${header.toUpperCase()}% größe\n\n2 2 2\n1\t1 "1.5E-3"\n  2 2 −2D0`.replaceAll("\n", "\r\n");
  for (const content of [saved, Buffer.from(saved, "utf16le")])
    expect(toDense(readMatrixMarket(content))).toEqual([
      [1.5e-3, 0],
      [0, -2],
    ]);
});

test.each([
  ["1 1 1", "invalid-file", "does not start"],
  [header.replace("general", "genral"), "invalid-file", 'Did you mean "general"'],
  [header.replace("real", "complex"), "unsupported", "complex"],
  [`${header}2 2 1\n1 1 1,5\n`, "invalid-file", /line 3.*decimals with a point/],
  [`${header}2 2 1\n0 1 1\n`, "invalid-file", "count from 1"],
  [`${header}2 2 1\n1 1 nan\n`, "invalid-file", "finite"],
  [`${header}2 2 2\n1 1\n2 2 1 1\n`, "invalid-file", "needs 3 numbers"],
  [`${header}2 2 1\n1 1 1\n2 2 1\n`, "invalid-file", "more than the 1 entries"],
  [`${header}2 2 2\n1 1 1.00000\n`, "invalid-file", "cut off"],
  [`${header}2 2 9000000000\n1 1 1\n`, "invalid-file", "claims 9000000000"],
  [`${header}2000000000 2 1\n1 1 1\n`, "invalid-file", "claims a size"],
])("%j is refused", (content, code, message) => {
  expectError(() => readMatrixMarket(content), code, message);
});

test("files damaged at random give our own errors only", () => {
  const random = seeded(1);
  const files = ["general-coordinate", "symmetric-array", "skew-array", "pattern"].map(fileOf);
  for (let trial = 0; trial < 6000; trial++) {
    const bytes = Uint8Array.from(files[trial % 4]);
    for (let edit = 0; edit <= trial % 3; edit++)
      bytes[Math.floor(bytes.length * Math.sqrt(random()))] = "0123456789-. \ne%\xa0\xff".charCodeAt(18 * random());
    try {
      expect(readMatrixMarket(bytes).values.every(Number.isFinite)).toBe(true);
    } catch (error) {
      expect(error).toBeInstanceOf(CovolumeError);
    }
  }
});
