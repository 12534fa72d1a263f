import {
  adini,
  ciarletRaviart,
  fivePoint,
  hermannMiyoshi,
  hermiteFem,
  hermiteFve,
  interval,
  rectangle,
  type Scheme,
  solveBeam,
  solvePlate,
  thirteenPoint,
  zienkiewicz,
} from "covolume";
import { expect, test } from "vitest";
import { expectAllRelative, expectError } from "../support/checks.js";
import { distorted, triangles } from "../support/meshes.js";
import { cached, reproduce } from "../support/papers.js";

const polynomial = cached(
  (isMixed: boolean) =>
    solvePlate({
      mesh: isMixed ? triangles(10) : rectangle({ cells: 10 }),
      rigidity: 1,
      load: "8*(3*x^2*(1 - x)^2 + 3*y^2*(1 - y)^2 + (6*x^2 - 6*x + 1)*(6*y^2 - 6*y + 1))",
      scheme: isMixed ? hermannMiyoshi({ dual: "circumcentre", load: "nodal" }) : thirteenPoint(),
    }).deflection,
);

const wavy = cached(
  (isTriangular: boolean, load: "integrated" | "nodal") =>
    solvePlate({
      mesh: rectangle({
        x: [0, Math.PI],
        y: [0, Math.PI],
        cells: 16,
        ...(isTriangular && { shape: "triangle", diagonal: "down" }),
      }),
      rigidity: 1,
      load: "16*cos(2*x)*cos(2*y) - 4*cos(2*x) - 4*cos(2*y)",
      scheme: (isTriangular ? zienkiewicz : adini)({ quadrature: 7, load }),
    }).deflection,
);

const beams = [fivePoint(), hermiteFem(), hermiteFve()].map(
  (scheme) => solveBeam({ mesh: interval({ cells: 10 }), rigidity: 1, load: "x - 1/2", scheme }).deflection,
);

reproduce("bending", (table) => ({
  keys: 2,
  compute(i: number, j: number | string) {
    // The last column of these two is the true solution.
    if (table === "2.7.1") {
      const bubble = i * (1 - i);
      const exact = j === "u" ? (bubble ** 2 * (2 * i - 1)) / 240 : (bubble * (bubble - (2 * i - 1) ** 2)) / 120;
      return [...beams.map((u, own) => (j === "u" ? u.at(i) : own === 0 ? undefined : u.gradientAt(i)[0])), exact];
    }
    if (table === "4.2.1") {
      const [x, y] = [i, Number(j)].map((place) => place / 10);
      return [...[false, true].map((isMixed) => polynomial(isMixed).at([x, y])), (x * (1 - x) * y * (1 - y)) ** 2];
    }
    const u = wavy(table === "4.3.1", "integrated");
    const [x, y] = [i, Number(j)].map((place) => (place * Math.PI) / 8);
    const exact = [
      (Math.sin(x) * Math.sin(y)) ** 2,
      Math.sin(2 * x) * Math.sin(y) ** 2,
      Math.sin(x) ** 2 * Math.sin(2 * y),
    ];
    return [u.at([x, y]), ...u.gradientAt([x, y])].flatMap((value, k) => [value, value - exact[k]]);
  },
}));

test("with the load at the nodes", () => {
  expectAllRelative(
    [true, false].map((isTriangular) => wavy(isTriangular, "nodal").at([Math.PI / 2, Math.PI / 2])),
    [1.0034217, 0.9984643],
    1e-7,
  );
});

const EXACT = "exp(x)*sin(pi*x)^2*sin(pi*y)^2";
/** The derivatives of even order of the two factors. */
const ALONG_X = [
  "(1 - cos(k*x))",
  "(1 - (1 - k^2)*cos(k*x) + 2*k*sin(k*x))",
  "(1 - (1 - 6*k^2 + k^4)*cos(k*x) + 4*(k - k^3)*sin(k*x))",
];
const LOAD = `exp(x)/4*(${ALONG_X[2]}*(1 - cos(k*y)) + 2*${ALONG_X[1]}*k^2*cos(k*y) - ${ALONG_X[0]}*k^4*cos(k*y))`;

test.each<[Scheme, number, number[]]>([
  [ciarletRaviart(), 64, [1.0695e-3, 1.2076e-1]],
  [hermannMiyoshi(), 64, [4.7648e-4, 1.2077e-1]],
  [zienkiewicz(), 32, [1.9494e-3, 1.0883e-2]],
  [adini(), 32, [1.2158e-3, 6.3845e-3]],
])("errors that were computed independently (%#)", (scheme, cells, errors) => {
  const { l2, h1 } = solvePlate({
    mesh: rectangle({ cells }),
    scheme,
    parameters: { k: 2 * Math.PI },
    rigidity: 1,
    load: LOAD,
  }).deflection.error(EXACT);
  expectAllRelative([l2, h1], errors);
});

test("Hermann and Miyoshi's scheme takes smooth images of a grid, and refuses the meshes on which it does not converge", () => {
  const solveOn = (mesh: ReturnType<typeof rectangle>) =>
    solvePlate({ mesh, scheme: hermannMiyoshi(), rigidity: 1, load: 1 });
  for (const cells of [12, 32]) {
    const smooth = triangles(cells).mapped(["x + 0.03*sin(2*pi*x)*sin(2*pi*y)", "y + 0.03*sin(2*pi*x)*sin(2*pi*y)"]);
    expect(Math.abs(solveOn(smooth).deflection.at([0.5, 0.5]) / 0.00126532 - 1)).toBeLessThan(12 / cells ** 2);
    for (const mesh of [
      distorted(cells, "triangle"),
      ...(["alternating", "criss-cross"] as const).map((diagonal) => rectangle({ cells, shape: "triangle", diagonal })),
    ])
      expectError(() => solveOn(mesh), "unsupported", "ciarletRaviart");
  }
});
