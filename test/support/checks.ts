import { CovolumeError } from "covolume";
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect } from "vitest";

/** Public test files, kept beside the project. Tests that need them are skipped without. */
export const SHARED = fileURLToPath(new URL("../../../shared/", import.meta.url));
export const hasShared = existsSync(`${SHARED}meshes`);

export function expectError(action: () => unknown, code: string, message: string | RegExp = /./) {
  let thrown: unknown;
  try {
    action();
  } catch (error) {
    thrown = error;
  }
  expect(thrown, `an error with the code ${code}`).toBeInstanceOf(CovolumeError);
  expect((thrown as CovolumeError).message).toMatch(message);
  expect((thrown as CovolumeError).code).toBe(code);
  return thrown as CovolumeError;
}

export function expectRelative(actual: number, expected: number, tolerance: number) {
  expect(Math.abs(actual / expected - 1), `${actual} against ${expected}`).toBeLessThanOrEqual(tolerance);
}

export function largestDifference(first: ArrayLike<number>, second: ArrayLike<number>) {
  expect(first.length).toBe(second.length);
  let largest = 0;
  for (let index = 0; index < first.length; index++)
    largest = Math.max(largest, Math.abs(first[index] - second[index]));
  return largest;
}

/** Uniform numbers in [0, 1), from the minimal standard generator of Park and Miller. */
export function seeded(seed: number) {
  let state = (Math.abs(seed) % 2147483646) + 1;
  const next = () => (state = (state * 48271) % 2147483647) / 2147483647;
  for (let warm = 0; warm < 4; warm++) next();
  return next;
}

export function shuffled(count: number, random: () => number) {
  const order = [...Array(count).keys()];
  for (let last = count - 1; last > 0; last--) {
    const other = Math.floor(random() * (last + 1));
    [order[last], order[other]] = [order[other], order[last]];
  }
  return order;
}

export function expectAllRelative(actual: number[], expected: number[], tolerance = 0.01) {
  expect(actual).toHaveLength(expected.length);
  const worst = Math.max(...actual.map((value, index) => Math.abs(value / expected[index] - 1)));
  expect(worst, `${actual.map((value) => value.toPrecision(5))} against ${expected}`).toBeLessThanOrEqual(tolerance);
}
