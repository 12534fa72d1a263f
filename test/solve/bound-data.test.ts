import { errorBound, type Problem, rectangle, solve } from "covolume";
import { expect, test } from "vitest";
import { lShape, triangles } from "../support/meshes.js";

const boundOf = (changes: Partial<Problem>) =>
  errorBound(solve({ mesh: triangles(8), diffusion: 1, source: 1, boundary: { "*": { value: 0 } }, ...changes }));
const onTop = (condition: object): Partial<Problem> => ({ boundary: { bottom: { value: 0 }, top: condition } });
const SPIKE = "exp(-((x - 0.4)/1e-5)^2)";

test.each<[Partial<Problem>, string]>([
  [{ diffusion: "abs(x - 0.4) < 0.0005 ? 1e-4 : 1" }, "The diffusion may jump"],
  [{ diffusion: "x < 1e-9 ? 1e-12 : 1" }, "The diffusion may jump"],
  [{ diffusion: `1 - 0.9999*${SPIKE}` }, "The diffusion is singular"],
  [{ diffusion: "1e-12 + (x - 0.4)^2" }, "The diffusion is singular"],
  [
    {
      diffusion: [
        [1, "1 - 1e-9 - (x - 0.4)^2"],
        ["1 - 1e-9 - (x - 0.4)^2", 1],
      ],
    },
    "The diffusion is singular",
  ],
  [{ mesh: rectangle({ cells: 4 }), reaction: `1e6*${SPIKE}` }, "The reaction is singular"],
  [{ source: "hypot(x, y)^(-1.95)" }, "The source is singular"],
  [{ source: `1 + 1e-6*${SPIKE}` }, "The source is singular"],
  [{ source: "min(x, 0.3 + 1e5*abs(x - 0.4))" }, "The source is singular"],
  [{ source: ({ x }) => x }, "Write it as an expression"],
  [onTop({ inflow: SPIKE }), "The inflow is singular"],
  [onTop({ transfer: "abs(x - 0.4) < 1e-5 ? 1e9 : 1" }), "The transfer may jump"],
  [onTop({ transfer: 1, ambient: "x^(-0.4)" }), "The ambient is singular"],
  [onTop({ value: "x < 0.37 ? 0 : 1e-3" }), "A boundary value may jump"],
  [onTop({ value: "x < 0.5 ? 0 : 1e-3" }), "A boundary value jumps at (0.5, 1)"],
  [onTop({ value: "1e-3*x^0.4" }), "A boundary value is singular"],
])("what samples can miss is not guaranteed (%#)", (changes, caveat) => {
  const { guaranteed, caveats } = boundOf(changes);
  expect(guaranteed).toBe(false);
  expect(caveats.join()).toContain(caveat);
});

const cosine = "cos(x)";
const sine = "sin(x)";
const coupling = `99*${cosine}*${sine}`;

test.each<Partial<Problem>>([
  { diffusion: "y < x ? 1 : 100", reaction: "mod(floor(4*x) + floor(4*y), 2)" },
  {
    diffusion: [
      [`1 + 99*${cosine}^2`, coupling],
      [coupling, `1 + 99*${sine}^2`],
    ],
  },
  { source: "k*exp(-200*((x - 0.3)^2 + (y - 0.6)^2)) + abs(x - 0.4) + sqrt(y)", parameters: { k: 3 } },
  onTop({ value: "x < 0.5 ? x^1.5 : 0.5^1.5" }),
  {
    mesh: lShape(2),
    source: 0,
    boundary: { "*": { value: "hypot(x, y)^(2/3)*sin(2/3*(atan2(y, x) + 2*pi*(y < 0)))" } },
  },
])("what intervals show to be resolved is guaranteed (%#)", (changes) => {
  expect(boundOf(changes).caveats).toEqual([]);
});

test("a smooth layer that is thinner than the first parts is integrated on finer ones", () => {
  // The resistance is 1 + the integral of the bump, and the scheme has about u = x.
  const width = 0.012;
  const diffusion = `1/(1 + exp(-((x - 0.44)/${width})^2))`;
  const boundary = { left: { value: 0 }, right: { value: 1 } };
  const { bound, guaranteed } = boundOf({ mesh: triangles(2), diffusion, source: 0, boundary });
  let energy = -1 / (1 + width * Math.sqrt(Math.PI));
  for (let step = 0.5; step < 1e4; step++) energy += 1e-4 / (1 + Math.exp(-(((step / 1e4 - 0.44) / width) ** 2)));
  expect(guaranteed).toBe(true);
  expect(bound).toBeGreaterThan(Math.sqrt(energy));
});
