// The engine, with laws that no equation of ours has.
import { box, fem, type Mesh, rectangle, solve } from "covolume";
import { expect, test } from "vitest";
import { withScope } from "../../bindings/blocks.js";
import { everywhere } from "../../src/assemble/items.js";
import { readScalar } from "../../src/expression/coefficient.js";
import { differentiate } from "../../src/expression/differentiate.js";
import { store } from "../../src/expression/effects.js";
import { add, dot, gather, item, multiply, negate } from "../../src/expression/graph.js";
import { parameterName } from "../../src/expression/inputs.js";
import { compile } from "../../src/expression/program.js";
import { addLaw, type Law } from "../../src/form/law.js";
import type { Unknown } from "../../src/form/unknown.js";
import { elementsFor } from "../../src/model/scheme.js";
import { solveSteady } from "../../src/solvers/steady.js";
import { NodalField } from "../../src/space/field.js";
import { expectError } from "../support/checks.js";
import { solveFor } from "../support/internals.js";

test("a program reads its parameters each time that it runs, and can be differentiated by them", () => {
  const parameters = new Map([["k", 2]]);
  const source = readScalar("k*k*x + 1", { dimension: 1, parameters }, "source");
  withScope((scope) => {
    const value = source.at([gather(scope.doubles([3]), item)]);
    const results = scope.doubles(2);
    const outputs = [value, differentiate(value, parameterName("k"))];
    const program = compile(
      scope,
      outputs.map((output, index) => store(results, item, output, 2, index)),
    );
    program(1);
    expect(Array.from(results.view)).toEqual([13, 12]);
    parameters.set("k", 5);
    program(1);
    expect(Array.from(results.view)).toEqual([76, 30]);
  });
});

test("a parameter of 0 that switches a nonlinearity off leaves a linear problem", () => {
  const problem = {
    mesh: rectangle({ cells: 3 }),
    diffusion: "1 + beta*u",
    source: 1,
    boundary: { left: { value: 0 } },
  };
  expect(solve({ ...problem, parameters: { beta: 0 } }).report.history).toBeUndefined();
  expect(solve({ ...problem, parameters: { beta: 1 } }).report.history?.length).toBeGreaterThan(1);
});

test.each([
  ["hexahedra", box({ cells: [2, 1, 1] }), 3, "1 + x*y*z - z^3"],
  ["quadrilaterals", rectangle({ cells: [9, 8] }), 5, "1 + x^2*y - y^3"],
] as const)("large %s, whose matrices are looped, have exact Jacobians", (_, mesh, degree, exact) => {
  const advection = [1, "x", 2].slice(0, mesh.dimension);
  const scheme = fem({ degree, quadrature: 2 * degree + 3 });
  const u = solveFor(exact, { mesh, scheme, diffusion: "2 + u", advection });
  expect(u.error(exact).max).toBeLessThan(1e-9);
  expect(u.report.history?.length).toBeLessThanOrEqual(7);
});

/** A solid with no lateral contraction, which slides along some sides and is pushed by a force. */
function slide(mesh: Mesh, walls: string[], force: number[]) {
  const { space, tableOf, quadrature } = elementsFor(fem({ degree: 2 }), mesh, "the test");
  const facetsOf = (name: string) => mesh.sets.boundary.get(name) as Int32Array;
  const displacement: Unknown = {
    name: "the displacement",
    space,
    components: 3,
    slip: walls.map(facetsOf),
    rigidMotions: { subject: "The block", remedy: "Hold it.", mayRotate: true },
  };
  const law: Law = {
    flux(at) {
      const gradient = at.gradient(displacement);
      return gradient.map((row, i) => row.map((entry, j) => negate(multiply(0.5, add(entry, gradient[j][i])))));
    },
    source: () => force,
  };
  const stiffness = (items) => [
    items.onParts(displacement, everywhere(law), (cell) =>
      addLaw(cell, displacement, law, tableOf(cell.view, quadrature)),
    ),
  ];
  const problem = { formulation: { unknowns: [displacement], parts: { stiffness } }, hasFunctions: false };
  const { values } = solveSteady({ ...problem, monitor: { warnings: [], progress() {} }, needsDirectSolver: true }, 0);
  return values.map((own) => new NodalField(space, own, new Map()));
}

test("a vector in 3D slides along oblique walls, and is refused where it could move as a rigid body", () => {
  // The rows of a rotation.
  const turn = [
    [2, -1, 2],
    [2, 2, -1],
    [-1, 2, 2],
  ].map((row) => row.map((entry) => entry / 3));
  const mesh = box({ cells: 2, shape: "tetrahedron" }).mapped(turn.map(([a, b, c]) => `${a}*x + ${b}*y + ${c}*z`));
  const along = turn.map((row) => row[0]);
  const corner = turn.map((row) => dot(row, [1, 1, 1]) as number);
  const displacement = slide(mesh, ["left", "bottom", "front", "back"], along);
  displacement.forEach((own, axis) => expect(own.at(corner)).toBeCloseTo(along[axis] / 2, 10));
  expectError(() => slide(mesh, ["bottom", "front"], along), "singular", "The block");
});
