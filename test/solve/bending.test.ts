import {
  adini,
  type BeamProblem,
  ciarletRaviart,
  fem,
  fivePoint,
  hermannMiyoshi,
  hermiteFem,
  hermiteFve,
  interval,
  rectangle,
  solve,
  solveBeam,
  solvePlate,
  thirteenPoint,
  triangulate,
  zienkiewicz,
} from "covolume";
import { describe, expect, test } from "vitest";
import { expectError, expectRelative } from "../support/checks.js";
import { lShape } from "../support/meshes.js";

const SIMPLE = { support: "simple" } as const;

// Timoshenko and Woinowsky-Krieger, "Theory of Plates and Shells".
describe.each(
  [ciarletRaviart(), hermannMiyoshi(), thirteenPoint(), zienkiewicz(), adini()].map(
    (scheme) => [scheme.name, scheme] as const,
  ),
)("%s", (_, scheme) => {
  test.each([
    ["clamped", {}, 0.00126532],
    ["simply supported", { "*": SIMPLE }, 0.00406235],
    ["half each", { left: SIMPLE, right: SIMPLE }, 0.00191714],
  ])("a square plate, %s", (_name, boundary, centre) => {
    const [coarse, fine] = [12, 24].map(
      (cells) =>
        solvePlate({
          mesh: rectangle({ x: [0, 2], y: [0, 2], cells }),
          scheme,
          rigidity: 4,
          poisson: 0.3,
          load: 3,
          boundary,
        }).deflection.at([1, 1]) / 12,
    );
    expectRelative(fine, centre, 0.02);
    expectRelative((4 * fine - coarse) / 3, centre, 2e-3);
  });
});

test.each([0, 0.3])("a simply supported disc feels Poisson's ratio %d", (poisson) => {
  const mesh = triangulate({ outline: { centre: [0, 0], radius: 1 }, size: 0.05 });
  expectRelative(
    solvePlate({ mesh, rigidity: 1, poisson, load: 64, boundary: { "*": SIMPLE } }).deflection.at([0, 0]),
    (5 + poisson) / (1 + poisson),
    5e-3,
  );
});

test("what a plate cannot take", () => {
  const plate = { mesh: lShape(2), rigidity: 1, load: 1 };
  expectError(() => solvePlate({ ...plate, boundary: { "*": SIMPLE } }), "unsupported", /corner at \(0, 0\).*adini/);
  expect(
    solvePlate({ ...plate, boundary: { "*": SIMPLE }, scheme: zienkiewicz() }).deflection.at([-0.5, 0.5]),
  ).toBeGreaterThan(0);
  expectError(() => solvePlate({ ...plate, scheme: adini() }), "unsupported", "rectangle");
  expectError(() => solvePlate({ ...plate, scheme: fem() }), "unsupported", "ciarletRaviart()");
  expectError(() => solvePlate({ ...plate, rigidity: "1 + x^2" }), "invalid-input", "same everywhere");
  expectError(
    () => solvePlate({ ...plate, boundary: { "*": { support: "free" as never } } }),
    "unsupported",
    "clamped",
  );
  expectError(() => solve({ mesh: plate.mesh, diffusion: 1, scheme: adini() }), "unsupported", "solvePlate");
});

describe.each([hermiteFve(), hermiteFem(), fivePoint()].map((scheme) => [scheme.name, scheme] as const))(
  "a beam by %s",
  (_, scheme) => {
    const mesh = interval({ x: [0, 2], cells: 200, grading: 1 }).withRegions({ root: "x < 1" });
    const cantilever = { right: { support: "free" } } as const;
    test.each<[string, Partial<BeamProblem>, number, number]>([
      ["clamped", { load: 1 }, 1, 16 / 384],
      ["simply supported", { load: 1, boundary: { "*": SIMPLE } }, 1, 80 / 384],
      ["with a load at its tip", { pointLoads: [{ at: 2, force: 3 }], boundary: cantilever }, 2, 8],
      [
        "with a load between nodes",
        { pointLoads: [{ at: 0.503, force: 1 }], boundary: cantilever },
        2,
        (0.503 ** 2 * (6 - 0.503)) / 6,
      ],
      [
        "stepped",
        { pointLoads: [{ at: 2, force: 3 }], regions: { root: { rigidity: 7 } }, boundary: cantilever },
        2,
        2,
      ],
      ["tapered", { pointLoads: [{ at: 2, force: 1 }], rigidity: "3 - x", boundary: cantilever }, 2, Math.log(3)],
    ])("%s", (_name, changes, place, deflection) => {
      expectRelative(solveBeam({ mesh, scheme, rigidity: 1, ...changes }).deflection.at(place), deflection, 3e-4);
    });

    test("keeps its digits on a fine mesh, or says that it cannot", () => {
      const middleOn = (cells: number) =>
        solveBeam({ mesh: interval({ cells }), scheme, rigidity: 1, load: 384 }).deflection.at(0.5);
      expectRelative(middleOn(3000), 1, 2e-6);
      if (scheme.name !== "fivePoint") expectError(() => middleOn(100_000), "not-converged", "fewer");
    });

    test("is refused if it can turn", () => {
      expectError(
        () => solveBeam({ mesh, scheme, rigidity: 1, boundary: { left: SIMPLE, ...cantilever } }),
        "singular",
        "turn about x = 0",
      );
    });
  },
);
