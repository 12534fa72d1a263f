import fc from "fast-check";
import { evaluate } from "mathjs";
import { describe, expect, test } from "vitest";
import { CovolumeError } from "../../src/errors/error.js";
import { evaluateAt, readParameters, readScalar } from "../../src/expression/coefficient.js";
import { expectError, expectRelative, seeded } from "../support/checks.js";

const context = { dimension: 2, parameters: new Map([["k", 3]]) };
const read = (source: unknown) => readScalar(source, context, "source");
const valueOf = (source: string, x = 2, y = 3) => evaluateAt(read(source), Float64Array.of(x, y), 2)[0];
const along = (source: string, xs: Float64Array) =>
  evaluateAt(readScalar(source, { ...context, dimension: 1 }, "source"), xs, 1);

/** A formula as text with no more parentheses than it needs, and as plain code that carries a derivative by x. */
interface Formula {
  text: string;
  precedence: number;
  at(x: number, y: number): [value: number, slope: number];
}

const SMOOTH: Record<string, (a: number) => number> = {
  "sin(#)": Math.sin,
  "cos(#)": Math.cos,
  "atan(#)": Math.atan,
  "tanh(#)": Math.tanh,
  "asinh(#)": Math.asinh,
  "sech(#)": (a) => 1 / Math.cosh(a),
  "exp(sin(#))": (a) => Math.exp(Math.sin(a)),
  "tan(sin(#))": (a) => Math.tan(Math.sin(a)),
  "sinh(cos(#))": (a) => Math.sinh(Math.cos(a)),
  "log(2 + sin(#))": (a) => Math.log(2 + Math.sin(a)),
  "log10(2 + sin(#))": (a) => Math.log10(2 + Math.sin(a)),
  "sqrt(2 + cos(#))": (a) => Math.sqrt(2 + Math.cos(a)),
  "cbrt(2 + cos(#))": (a) => Math.cbrt(2 + Math.cos(a)),
  "acosh(3 + cos(#))": (a) => Math.acosh(3 + Math.cos(a)),
  "asin(sin(#) / 2)": (a) => Math.asin(Math.sin(a) / 2),
  "acos(sin(#) / 2)": (a) => Math.acos(Math.sin(a) / 2),
  "atanh(sin(#) / 2)": (a) => Math.atanh(Math.sin(a) / 2),
  "hypot(#, 1, 2)": (a) => Math.hypot(a, 1, 2),
  "atan2(1, #)": (a) => Math.atan2(1, a),
  "pow(1.5, sin(#))": (a) => 1.5 ** Math.sin(a),
  "((2 + sin(#))^-1.3)": (a) => (2 + Math.sin(a)) ** -1.3,
  "(1 / (2 + cos(#)))": (a) => 1 / (2 + Math.cos(a)),
};

const wrap = (formula: Formula, least: number) => (formula.precedence >= least ? formula.text : `(${formula.text})`);

function combine(
  text: string,
  precedence: number,
  parts: Formula[],
  rule: (...values: [number, number][]) => [number, number],
): Formula {
  return { text, precedence, at: (x, y) => rule(...parts.map((part) => part.at(x, y))) };
}

const { formula } = fc.letrec<{ formula: Formula }>((tie) => {
  const two = fc.tuple(tie("formula"), tie("formula"));
  return {
    formula: fc.oneof(
      { maxDepth: 4, depthSize: "max" },
      fc.constantFrom<Formula>(
        { text: "x", precedence: 9, at: (x) => [x, 1] },
        { text: "y", precedence: 9, at: (_, y) => [y, 0] },
        ...["k", "0", "1", "0.5", "pi"].map((text, index): Formula => ({
          text,
          precedence: 9,
          at: () => [[3, 0, 1, 0.5, Math.PI][index], 0],
        })),
      ),
      two.map(([a, b]) => combine(`${wrap(a, 4)} + ${wrap(b, 5)}`, 4, [a, b], (p, q) => [p[0] + q[0], p[1] + q[1]])),
      two.map(([a, b]) => combine(`${wrap(a, 4)}-${wrap(b, 5)}`, 4, [a, b], (p, q) => [p[0] - q[0], p[1] - q[1]])),
      two.map(([a, b]) =>
        combine(`${wrap(a, 5)}*${wrap(b, 6)}`, 5, [a, b], (p, q) => [p[0] * q[0], p[1] * q[0] + p[0] * q[1]]),
      ),
      two.map(([a, b]) =>
        combine(`x < y ? ${a.text} : ${b.text}`, 0, [a, b, { ...a, at: (x, y) => [x - y, 0] }], (p, q, r) =>
          r[0] < 0 ? p : q,
        ),
      ),
      tie("formula").map((a) => combine(`-${wrap(a, 6)}`, 6, [a], (p) => [-p[0], -p[1]])),
      tie("formula").map((a) => combine(`${wrap(a, 8)}^2`, 7, [a], (p) => [p[0] ** 2, 2 * p[0] * p[1]])),
      fc
        .tuple(fc.constantFrom(...Object.entries(SMOOTH)), tie("formula"))
        .map(([[pattern, plain], a]) =>
          combine(pattern.replace("#", a.text), 9, [a], ([value, slope]) => [
            plain(value),
            (slope * (plain(value + 1e-5) - plain(value - 1e-5))) / 2e-5,
          ]),
        ),
    ),
  };
});

describe("random formulas agree with plain code", () => {
  const points = new Float64Array(140).map(seeded(3)).map((value) => 2 * value - 1);
  const expectAgreement = (actual: Float64Array, { at }: Formula, part: number, tolerance: number) =>
    actual.forEach((value, k) => {
      const expected = at(points[2 * k], points[2 * k + 1])[part];
      expect(Math.abs(value - expected)).toBeLessThanOrEqual(tolerance * (1 + Math.abs(expected)));
    });

  test("in value", () => {
    fc.assert(
      fc.property(formula, (each) => expectAgreement(evaluateAt(read(each.text), points, 2), each, 0, 1e-11)),
      { numRuns: 500 },
    );
  });

  test("in their derivatives", () => {
    const slopeOf = (text: string) => evaluateAt({ at: (point) => read(text).gradientAt(point, 0)[0] }, points, 2);
    fc.assert(
      fc.property(formula, (each) => expectAgreement(slopeOf(each.text), each, 1, 1e-6)),
      { numRuns: 500 },
    );
    expect(slopeOf("max(x, 0) + abs(x) + min(2*x, 0) + floor(x)")).toEqual(
      new Float64Array(70).map((_, k) => (points[2 * k] > 0 ? 2 : 1)),
    );
    expectRelative(slopeOf("erf(x) - erfc(x)")[0], (4 / Math.sqrt(Math.PI)) * Math.exp(-(points[0] ** 2)), 1e-14);
  });
});

test.each([
  ["-x^2", -4],
  ["x^y^2", 512],
  ["x**-1", 0.5],
  ["2^-x^2", 1 / 16],
  ["12 / x / y", 2],
  ["1 - x - y", -4],
  ["!x + !0", 1],
  ["x < y && y <= 3 || 0", 1],
  ["x > y ? 1 : x == 2 ? 5 : 6", 5],
  ["(x != 2) + (y >= 3)", 1],
  ["ln(e) + log(e^x)", 3],
  ["mod(-x, y) + sign(-x) + round(2.5) + ceil(x/3)", 4],
  ["min(x, y, 1) + max(x, y)", 4],
  ["1E-3 * 1e3 + .5 + 1. + t", 2.5],
  ["−x × 2 · π / pi", -4],
])("%s is %d", (source, expected) => {
  expectRelative(valueOf(source), expected, 1e-15);
});

describe("the vector functions", () => {
  const random = seeded(1);
  test.each([
    ["sin", [1e-8, 1, 50, 1e5, 1e15]],
    ["cos", [1e-8, 1, 50, 1e5, 1e15]],
    ["exp", [1e-8, 1, 700, 708]],
  ] as const)("%s is good to three units in the last place", (name, spans) => {
    for (const span of spans) {
      const xs = new Float64Array(20_000).map(() => span * (2 * random() - 1));
      const worst = along(`${name}(x)`, xs).reduce(
        (most, value, k) => Math.max(most, Math.abs(value / Math[name](xs[k]) - 1)),
        0,
      );
      expect(worst).toBeLessThanOrEqual(3 * Number.EPSILON);
    }
  });

  test("special values are exact", () => {
    expect([...along("cos(x)", Float64Array.of(0, Math.PI, 2 * Math.PI))]).toEqual([1, -1, 1]);
    expect([...along("sin(x)", Float64Array.of(0, Math.PI / 2, Math.PI))]).toEqual([0, 1, Math.sin(Math.PI)]);
    expect([...along("exp(x)", Float64Array.of(0, -1000))]).toEqual([1, 0]);
  });

  test("the error functions", () => {
    const xs = new Float64Array(200).map((_, k) => (k - 99.5) / 20);
    along("erf(x)", xs).forEach((value, k) => expectRelative(value, evaluate(`erf(${xs[k]})`), 1e-14));
    expectRelative(valueOf("erfc(5)"), 1.5374597944280349e-12, 1e-14);
  });
});

describe("mistakes", () => {
  test("the place is shown", () => {
    expectError(() => read("1 + * x"), "syntax", "source, at character 5");
    expectError(() => read("1 + * x"), "syntax", "\n  1 + * x\n      ^");
  });

  test.each([
    ["2x", "syntax", "write a product as 2*x"],
    ["1,5", "syntax", "decimals with a point"],
    ["sin(0,5)", "syntax", "decimals with a point"],
    ["sin(x", "syntax", '")" is missing'],
    ["", "syntax", "ends"],
    ["0 < x < 1", "syntax", "do not chain"],
    ["x = 1", "syntax", '"=="'],
    ["x²", "syntax", '"^2"'],
    ["sin", "syntax", "sin(...)"],
    ["sine(x)", "unknown-name", 'Did you mean "sin"'],
    ["Pi", "unknown-name", 'Did you mean "pi"'],
    ["z", "unsupported", "2D mesh"],
    ["1 + u", "unsupported", "the unknown"],
    ["constructor", "unknown-name", "not a variable"],
    ["__proto__(x)", "unknown-name", "no function"],
    ["toString(x)", "unknown-name", "no function"],
    ["x.constructor", "syntax", "not expected"],
    ["1/0", "invalid-coefficient", "Infinity everywhere"],
  ])("%s", (source, code, message) => {
    expectError(() => read(source), code, message);
  });

  test("length and depth are limited, and anything within the limits works", () => {
    expect(valueOf(`x${"+y".repeat(9000)}`)).toBe(27_002);
    expect(valueOf(`${"(".repeat(200)}x${")".repeat(200)}`)).toBe(2);
    expectError(() => read(`x${"+y".repeat(10_000)}`), "syntax", "the limit is 20000");
    for (const opening of ["(", "-", "x^", "sin(", "x?1:"])
      expectError(() => read(opening.repeat(4000)), "syntax", "nested");
  });

  test("damaged formulas give our own errors only", () => {
    const edits = fc.array(
      fc.tuple(
        fc.nat(),
        fc.nat(2),
        fc.string({ maxLength: 2, unit: fc.constantFrom(..."()+-*/^?:,.<=!&|e1x \n€\ud800") }),
      ),
    );
    fc.assert(
      fc.property(formula, edits, ({ text }, changes) => {
        const damaged = changes.reduce(
          (now, [at, cut, added]) =>
            now.slice(0, at % (now.length + 1)) + added + now.slice((at % (now.length + 1)) + cut),
          text,
        );
        try {
          expect(Number.isFinite(valueOf(damaged))).toBe(true);
        } catch (error) {
          expect(error).toBeInstanceOf(CovolumeError);
        }
      }),
      { numRuns: 3000 },
    );
  });
});

test("parameters may use those before them, and may not hide a variable", () => {
  expect([...readParameters({ a: 2, größe: "a^3", c: "erf(0) + größe" }).values()]).toEqual([2, 8, 8]);
  expectError(() => readParameters({ x: 1 }), "invalid-input", "already has a meaning");
  expectError(() => readParameters({ "a b": 1 }), "invalid-input", "letters");
  expectError(() => readParameters({ a: NaN }), "invalid-input", "parameters.a");
});
