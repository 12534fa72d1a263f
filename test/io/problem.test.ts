import { Ajv } from "ajv";
import { CovolumeError } from "covolume";
import { readProblem } from "covolume/io";
import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { EQUATIONS } from "../../src/equations/registry.js";
import { MESH_FIELDS } from "../../src/io/problem/mesh.js";
import { fileFields } from "../../src/io/problem/read.js";
import { problemSchema } from "../../src/io/problem/schema.js";
import { SCHEMES } from "../../src/schemes/catalogue.js";
import { expectError, seeded } from "../support/checks.js";

const CLEAN = `title: Wärme – Süd
parameters:
  k: 0.001
  L: pi
mesh:
  rectangle: { x: [-1, L], cells: [4, 2] }
  regions:
    côté est: x > 1
scheme: { name: fem, quadrature: 4 }
diffusion: k
source: -2*x
regions:
  côté est: { diffusion: 0.5 }
boundary:
  left: { value: -3 }
  "*": { open: true }
probes:
  mid point: [1, 0.5]
`;

function outcome(content: string | Uint8Array) {
  const file = readProblem(content);
  return [file.title, file.probes, file.solve().values];
}

test.each([
  ["a byte-order mark", Buffer.from(`\ufeff${CLEAN}`)],
  ["UTF-16", Buffer.from(`\ufeff${CLEAN}`, "utf16le")],
  ["Windows-1252", Buffer.from(CLEAN.replace("–", "\x96"), "latin1")],
  ["CRLF", CLEAN.replaceAll("\n", "\r\n")],
  ["separate accents in one place", CLEAN.replace("côté", "côté".normalize("NFD"))],
  ["no-break spaces", CLEAN.replaceAll("  ", "\u00a0\u00a0")],
  ["numbers in quotes", CLEAN.replace(/(?<=[ [])(-?[\d.]+)(?=[,\]]| })/g, '"$1"').replace("true", '"true"')],
  ["1E-3", CLEAN.replace("0.001", "1E-3")],
  ["typeset signs", CLEAN.replaceAll("-", "−").replace("pi", "π").replace('"*"', "“*”")],
  ["JSON with tabs", JSON.stringify(parse(CLEAN), null, "\t")],
  ["aliases", CLEAN.replace("quadrature: 4", "quadrature: *n").replace("[4, 2]", "[&n 4, 2]")],
])("a file with %s gives the same result", (_, content) => {
  expect(outcome(content)).toEqual(outcome(CLEAN));
});

test("parameters can be replaced, and reach the mesh", () => {
  expect(readProblem(CLEAN, { parameters: { L: "2*k + 2" } }).problem.mesh.measure).toBeCloseTo(3.002, 13);
  expectError(() => readProblem(CLEAN, { parameters: { K: 1 } }), "unknown-name", 'Did you mean "k"');
});

test("the later value wins, even between groups that are named by numbers", () => {
  const file =
    "mesh: { rectangle: { cells: 1 }, boundaries: { 1: x == 0, 2: y == 0 } }\ndiffusion: 1\nboundary: { 2: { value: 2 }, 1: { value: 1 } }";
  expect(readProblem(file).solve().at([0, 0])).toBe(1);
});

test.each([
  ["diffusion: k", "difusion: k", "unknown-name", /line 10: .*"difusion".*"diffusion"/],
  ["left:", "lfet:", "unknown-name", /line 15: boundary.*Did you mean "left"/],
  ["value:", "vale:", "unknown-name", /line 15: boundary.left has no field/],
  ["-2*x", "2x", "syntax", /line 11: source.*2\*x/],
  ["0.001", "0,001", "syntax", /line 3: parameters.k.*decimals with a point/],
  ["[1, 0.5]", "[1, 0,5]", "invalid-input", /line 18: probes.mid point.*decimals with a point/],
  ["diffusion: 0.5", "diffusion: 0,5", "unknown-name", /line 13: .*decimals with a point/],
  ["diffusion: 0.5", "diffusion: 2 - x", "invalid-coefficient", /line 13: regions.côté est.diffusion is -/],
  ["[4, 2]", "[4, 2.5]", "invalid-input", /line 6: rectangle: cells\[1\]/],
  ["x > 1", "x > 9", "invalid-input", /line 8: /],
  ["fem", "femm", "unknown-name", /line 9: .*Did you mean "fem"/],
  ["[1, 0.5]", "[7, 0.5]", "outside-mesh", /line 18: probes.mid point/],
  ['"*"', "*", "invalid-file", /line 16: write "\*" in quotes/],
  ["-2*x", "x > 0 ? 1 : 2", "invalid-file", /line 11: .*must be in quotes/],
  ["  L:", "\tL:", "invalid-file", /line 4: indent with spaces/],
  ["source:", "diffusion:", "invalid-file", /line 11: "diffusion" is given twice/],
  ["-2*x", "", "invalid-input", /line 11: source .* it is null/],
  ["-2*x", "!!js/function f", "invalid-file", /line 11/],
  ["-2*x", "constructor(1)", "unknown-name", /line 11/],
  ["title", "__proto__", "unknown-name", /line 1: .*__proto__/],
  ["title: Wärme – Süd", "version: 2", "unsupported", /line 1: version/],
])("%s written as %s is refused with its line", (from, to, code, message) => {
  expectError(() => outcome(CLEAN.replace(from, to)), code, message);
});

test("limits are enforced before anything large is made", () => {
  const laughs = Array.from({ length: 12 }, (_, k) => `a${k + 1}: &a${k + 1} [${`*a${k}, `.repeat(8)}]`);
  expectError(() => readProblem(["a0: &a0 [1]", ...laughs].join("\n")), "invalid-file", "aliases more than 100");
  expectError(() => readProblem("a: &a [*a]"), "invalid-file", "nested");
  for (const opening of ["[", "- ", "{a: ", "? "])
    expectError(() => readProblem(opening.repeat(100_000)), "invalid-file", "nested");
  expectError(() => readProblem(`#${" ".repeat(2 ** 21)}`), "invalid-file", "the limit");
  expectError(() => readProblem("mesh: { rectangle: { cells: 1e6 } }"), "out-of-memory", "line 1");
  expectError(() => readProblem(""), "invalid-input", "mesh: ...");
  expectError(() => readProblem("mesh: a.msh"), "invalid-input", "readFile");
});

test("files damaged at random give our own errors only", () => {
  const drawing =
    "mesh:\n  triangulate:\n    outline: [[0, 0], { to: [1, 0], name: a }, { to: [0, 1], centre: [0, 0] }]\n    regions: { b: { at: [0.2, 0.2] } }\n    size: 1\nreaction: 1\nschemes: [fve]\n";
  const pieces = [..."[]{}:,-*&!?#|>\"'\n\t 01e.", "null", "[]", "{}", ": ", "true", ".nan"];
  const random = seeded(1);
  for (let trial = 0; trial < 2500; trial++) {
    let text = trial % 2 ? CLEAN : drawing;
    for (let edit = 0; edit <= trial % 3; edit++) {
      const at = Math.floor(text.length * random());
      text =
        text.slice(0, at) +
        pieces[Math.floor(pieces.length * random())] +
        text.slice(at + Math.floor(5 * random() ** 2));
    }
    try {
      expect(readProblem(text).problem.mesh.measure).toBeGreaterThan(0);
    } catch (error) {
      expect(error, text).toBeInstanceOf(CovolumeError);
    }
  }
});

describe("the schema", () => {
  const schema = problemSchema();
  const isValid = new Ajv({ allowUnionTypes: true }).compile(schema);
  const folder = new URL("../../examples/", import.meta.url);

  test("has the fields that the reader has", () => {
    expect(Object.keys(schema.properties).sort()).toEqual(
      [...new Set(Object.keys(EQUATIONS).flatMap((name) => fileFields(name as "wave")))].sort(),
    );
    expect(Object.keys(schema.properties.mesh.anyOf[1].properties).sort()).toEqual(MESH_FIELDS.toSorted());
    for (const [name, { create, options }] of SCHEMES) {
      const listed = Object.keys(options)
        .map((option) => `"${option}"`)
        .join(", ");
      expectError(
        () => create({ "?": 1 } as never),
        "unknown-name",
        listed ? `Choose from ${listed}.` : "There are none.",
      );
      expect(readProblem(`mesh: { rectangle: { cells: 1 } }\nscheme: ${name}`).problem.scheme?.name).toBe(name);
    }
  });

  test("accepts the examples, and not a misspelling", () => {
    const names = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) =>
      /^(?!playground).*\.(yaml|json)$/.test(name),
    );
    for (const text of [CLEAN, ...names.map((name) => readFileSync(new URL(name, folder), "utf8"))])
      expect(isValid(parse(text)), text).toBe(true);
    expect(isValid(parse(CLEAN.replace("value", "vale")))).toBe(false);
  });
});

test("a file that has left out its equation is told which", () => {
  expectError(
    () => readProblem("mesh: { rectangle: { cells: 2 } }\nviscosity: 1"),
    "unknown-name",
    'Add "equation: stokes"',
  );
});
