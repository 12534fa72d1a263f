import { march } from "covolume";
import { readProblem } from "covolume/io";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { expectRelative } from "../support/checks.js";
import { covolume } from "../support/command.js";

const run = (command: string, name: string) => JSON.parse(covolume([command, `examples/${name}`, "--json"]).stdout);

test("nafems-t4", () => {
  const result = run("solve", "nafems-t4.yaml");
  expect(Object.keys(result)).toEqual(["probes", "outflow", "report"]);
  expectRelative(result.probes.E, 18.253757, 1e-4);
});

test("layered-wall", () => {
  expectRelative(
    run("solve", "layered-wall.yaml").outflow.left,
    25 / (1 / 25 + 0.2 / 0.8 + 0.1 / 0.0353 + 0.015 / 0.7 + 1 / 8),
    1e-12,
  );
});

test("coaxial-cable", () => {
  expectRelative(
    run("solve", "coaxial-cable.yaml").outflow.shield,
    (2 * Math.PI) / (Math.LN2 / 4 + Math.log(1.5)),
    1e-3,
  );
});

test("smith-hutton", () => {
  expect(Object.values(run("solve", "smith-hutton.yaml").probes)).toEqual(
    [1.94, 1.627, 0.869, 0.209].map((value) => expect.closeTo(value, 3)),
  );
});

test("radiating-fin", () => {
  const { probes, outflow } = run("solve", "radiating-fin.yaml");
  // Half the square of the flux is the integral of conductivity times loss, from the tip's temperature to the root's.
  const primitive = (u: number) => ((1.6 * 5.67e-8) / 0.002) * (((54 + 0.03 * 293) * u ** 5) / 5 - (0.03 * u ** 6) / 6);
  expectRelative(-outflow.left, Math.sqrt(2 * (primitive(600) - primitive(probes.tip))), 1e-6);
});

test("nafems-t3", () => {
  const { time, probes, history } = run("solve", "nafems-t3.yaml");
  expect([time, history.length]).toEqual([32, 4]);
  expectRelative(probes.B, 36.603116, 1e-4);
});

test("groundwater-plume", () => {
  const { probes, outflow } = run("solve", "groundwater-plume.yaml");
  // By the end, what leaks in each day is either pumped out or carried past the well.
  expectRelative(3 * probes.well + outflow.right, 2, 2e-3);
});

test("turing", () => {
  const file = readProblem(readFileSync("examples/turing.yaml"), { parameters: { cells: 24, end: 30 } });
  const [{ fields }] = file.outcomes();
  // The even state is 1; the spots stand well off it, while the two species add up as its sources demand.
  expect(Math.max(...fields.activator.values) - Math.min(...fields.activator.values)).toBeGreaterThan(1);
  expectRelative(fields.activator.integral(), 1, 1e-3);
});

test("plucked-string", () => {
  expect(run("solve", "plucked-string.yaml").probes.mirror).toBeCloseTo(-0.01, 3);
});

test("stent", () => {
  const file = readProblem(readFileSync("examples/stent.yaml"));
  let released = 0;
  for (const u of march(file.problem as never)) {
    released += u.step * u.outflow("topcoat");
    expect(u.integral("coating") + released).toBeCloseTo(0.0126, 10);
  }
  expect(released).toBeGreaterThan(0.9 * 0.0126);
});

test("ion-sensor", () => {
  expectRelative(run("solve", "ion-sensor.yaml").probes.sample, (Math.sqrt(35) - 5) / 20, 1e-4);
});

test("sod", () => {
  expectRelative(run("solve", "sod.yaml").probes.behind.pressure, 0.30313018, 2e-3);
});

test("traffic", () => {
  const { probes } = run("solve", "traffic.yaml");
  // The tail of the queue moves back at 1 - 0.3 - 1, and behind the light the density falls linearly.
  expect(Object.values(probes)).toEqual([0.3, 1, 0.5].map((value) => expect.closeTo(value, 2)));
});

test("echo", () => {
  const [{ fields }] = readProblem(readFileSync("examples/echo.yaml"), { parameters: { cells: 12 } }).outcomes();
  expectRelative(fields.pressure.integral(), Math.PI / 200, 1e-3);
});

test("orders", () => {
  for (const { rows } of run("converge", "orders.json").series) expect(rows.at(-1).orders.l2).toBeCloseTo(2, 1);
});

test("heated-pipe, as a program and as a file", () => {
  const printed = execFileSync(process.execPath, ["dist/examples/heated-pipe/main.js"], { encoding: "utf8" });
  const lost = run("solve", "heated-pipe/pipe.yaml").outflow.jacket;
  expect(printed).toMatch(new RegExp(`out to the air +${lost.toFixed(4)}`));
  expect(readFileSync("output/heated-pipe.svg", "utf8")).toContain("temperature (°C)");
  // Resistances in series, with the shape factor of eccentric cylinders, take the jacket to be at one temperature.
  const insulation = Math.acosh((0.058 ** 2 + 0.12 ** 2 - 0.025 ** 2) / (2 * 0.058 * 0.12)) / 0.04;
  expectRelative(
    lost,
    (2 * Math.PI * 85) / (1 / (1500 * 0.05) + Math.log(0.058 / 0.05) / 45 + insulation + 1 / (10 * 0.12)),
    0.01,
  );
});

test("l-shape, to its own tolerance and to another", () => {
  const { adaptive } = run("solve", "l-shape.yaml");
  expect([adaptive.bound < 2e-3, adaptive.guaranteed]).toEqual([true, true]);
  expect(covolume(["solve", "examples/l-shape.yaml", "--tolerance", "0.02"]).stdout).toMatch(
    /error in energy is at most 0\.01/,
  );
  expect(covolume(["solve", "examples/l-shape.yaml", "--max-unknowns", "200"])).toMatchObject({
    status: 3,
    stderr: expect.stringContaining("more than 200 unknowns"),
  });
});

test("cavity", () => {
  const { probes, outflow } = run("solve", "cavity.yaml");
  expectRelative(probes.centre.velocity[0], -0.2052, 0.01);
  expect(outflow.top).toBe(0);
});

test("plate-with-hole", () => {
  const { probes, reaction } = run("solve", "plate-with-hole.yaml");
  // Howland's factor for a hole of a fifth of the width.
  expectRelative(probes.crown.stress[0], 3.14e8, 0.01);
  expectRelative(reaction.left[0], -1e8 * 0.05, 1e-9);
});

test("floor-slab and cantilever", () => {
  expectRelative(
    run("solve", "floor-slab.yaml").probes.centre,
    (0.00191714 * 5000 * 6 ** 4) / ((30e9 * 0.2 ** 3) / 12 / 0.96),
    5e-3,
  );
  expectRelative(run("solve", "cantilever.yaml").probes.tip, (500 * 8) / 3 / 4e5 + (200 * 16) / 8 / 4e5, 1e-4);
});

test("capacitor", () => {
  expectRelative(8 * run("solve", "capacitor/capacitor.yaml").outflow.outer, 8 * Math.PI, 0.03);
});

test("double-layer", () => {
  // Grahame's relation between the charge and the voltage.
  const charge = Math.sqrt(8 * 78.5 * 8.854e-12 * 0.025693 * 96485 * 10) * Math.sinh(0.05 / 0.025693);
  expectRelative(-run("solve", "double-layer.yaml").outflow.left.potential, charge, 1e-3);
});

test("joule-heating", () => {
  // Kohlrausch's relation between the voltage and the highest temperature, for any shape.
  expectRelative(
    run("solve", "joule-heating.yaml").probes.neck.temperature,
    Math.sqrt(300 ** 2 + 0.01 / (4 * 2.44e-8)),
    5e-3,
  );
});

test("cahn-hilliard", () => {
  const [{ fields }] = readProblem(readFileSync("examples/cahn-hilliard.yaml"), {
    parameters: { cells: 32 },
  }).outcomes();
  expect(Math.max(...fields.share.values) - Math.min(...fields.share.values)).toBeGreaterThan(0.9);
  expectRelative(fields.share.integral() / 3600, 0.5, 0.02);
});

test("groundwater-flow", () => {
  const [{ fields }] = readProblem(readFileSync("examples/groundwater-flow.yaml")).outcomes();
  // The computed flow piles nothing up, and goes round the lens.
  expect(Math.max(...fields.solute.values)).toBeLessThan(1 + 1e-3);
  expect(fields.solute.at([50, 20])).toBeLessThan(0.5 * fields.solute.at([50, 30]));
});

test("freezing", () => expectRelative(run("solve", "freezing.yaml").probes.ice, -7.523, 0.005));

test("infiltration", () => {
  const u = readProblem(readFileSync("examples/infiltration.yaml")).solve();
  expect([u.at(41) > -50, u.at(45) < -50, u.report.warnings]).toEqual([true, true, []]);
});

test("pn-junction", () => {
  const { probes, outflow } = run("solve", "pn-junction.yaml");
  expectRelative(probes.junction.electrons * probes.junction.holes, 1e32 * Math.exp(0.4 / 0.025852), 1e-3);
  expectRelative(outflow.left.electrons - outflow.left.holes, outflow.right.holes - outflow.right.electrons, 1e-4);
});
