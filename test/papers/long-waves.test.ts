// Sound with heat, and long waves: Li, Chen and Wu, "Generalized Difference Methods for Differential Equations", chapter 8.
import { evolve, evolveSystem, type Field, fve, interval } from "covolume";
import { describe, expect, test } from "vitest";
import { expectAllRelative } from "../support/checks.js";
import { reproduce } from "../support/papers.js";

test.each([
  [false, [5.886e-2, 1.525e-2]],
  [true, [1.352e-1, 2.948e-2]],
])("sound and heat, semi-explicit: %s", (explicit, errors) => {
  const errorOf = (cells: number) => {
    const { species } = evolveSystem({
      mesh: interval({ cells }),
      periodic: ["x"],
      species: {
        u: { flux: "0.4*heat - w", initial: "sin(2*pi*x)", explicit },
        w: { flux: "-u", explicit },
        heat: { flux: "u", diffusion: 0.1 },
      },
      time: {
        end: 1,
        theta: 0.5,
        step: explicit ? 4 / cells ** 2 : 1 / cells,
        stepper: explicit ? "semi-implicit" : "theta",
      },
    });
    expect(Math.abs(species.w.integral()) + Math.abs(species.heat.integral())).toBeLessThan(1e-13);
    return Math.max(
      species.u.error("0.40430982*sin(2*pi*x)").max,
      species.w.error("0.41656692*cos(2*pi*x)").max,
      species.heat.error("-0.47691749*cos(2*pi*x)").max,
    );
  };
  expectAllRelative([20, 40].map(errorOf), errors);
});

describe("the regularised long wave equation", () => {
  const soliton = (speed: number, start: number) =>
    `${3 * (speed - 1)}*sech(${Math.sqrt((speed - 1) / (0.4 * speed))}*(x - ${speed}*t - ${start}))^2`;
  const run = (initial: string, length: number, end: number, size: number) =>
    evolve({
      mesh: interval({ x: [0, length], cells: Math.round(length / size) }),
      scheme: fve({ dualPoints: [-0.5, 0.5] }),
      gradientStorage: 0.1,
      flux: "u + u^2/2",
      boundary: { "*": { value: 0 } },
      initial,
      time: { end, step: size / 2, theta: 0.5 },
    });
  /** By the parabola through the highest node near a place, and its neighbours. */
  function crestOf(u: Field, near: number) {
    const places = Array.from({ length: 61 }, (_, k) => near + 0.05 * (k - 30));
    const top = places.reduce((best, x) => (u.at(x) > u.at(best) ? x : best));
    const [before, middle, after] = [-0.05, 0, 0.05].map((step) => u.at(top + step));
    return top + (0.025 * (before - after)) / (before - 2 * middle + after);
  }

  test("a solitary wave", () => {
    expectAllRelative(
      [0.1, 0.05].map((size) => run(soliton(2, 8), 20, 2, size).error(soliton(2, 8)).max),
      [3.157e-2, 7.951e-3],
    );
  });

  reproduce("long-waves", () => ({
    keys: 1,
    compute(size: number) {
      const u = run(`${soliton(3, 6)} + ${soliton(1.5, 11.5)}`, 30, 6, size);
      return [24, 20.5].map((free) => crestOf(u, free) - free);
    },
  }));
});
