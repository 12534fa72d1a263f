import { spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { withProgress } from "../../src/cli/terminal.js";
import { COMMAND, covolume, scratchFolder } from "../support/command.js";

const ROD =
  "parameters: { q: 2 }\nmesh: { interval: { cells: 4 } }\ndiffusion: 1\nsource: q\nboundary: { '*': { value: 0 } }\nprobes: { middle: 0.5 }\n";

test("from a starter file to every kind of output", () => {
  const folder = scratchFolder();
  expect(covolume(["init"], folder).status).toBe(0);
  expect(covolume(["init"], folder)).toMatchObject({ status: 1, stderr: expect.stringContaining("--force") });
  const outputs = ["png", "svg", "vtu", "csv", "json"].flatMap((format) => ["--out", `u.${format}`]);
  const { stdout, status } = covolume(["solve", "problem.yaml", "--arrows", "--line", "0,0:2,1", ...outputs], folder);
  const read = (name: string) => readFileSync(join(folder, name), "latin1");
  expect([status, readdirSync(folder).length]).toEqual([0, 6]);
  expect(stdout).toContain(`tip  ${JSON.parse(read("u.json")).probes.tip.toPrecision(7)}`);
  expect(["png", "svg", "vtu", "csv"].map((format) => read(`u.${format}`).slice(0, 4))).toEqual([
    "\x89PNG",
    "<svg",
    "<?xm",
    "dist",
  ]);

  const made = JSON.parse(covolume(["mesh", "problem.yaml", "--json", "--out", "plate.msh"], folder).stdout);
  expect(made.quality.smallestAngle).toBeGreaterThan(25);
  expect(covolume(["mesh", "plate.msh"], folder).stdout).toMatch(
    new RegExp(`cells +${made.cellCount}[^]*pipe +boundary`),
  );
});

test("--set, standard input, and schemes from the command line", () => {
  expect(JSON.parse(covolume(["solve", "-", "--json", "--set", "q=2*4"], ".", ROD).stdout).probes.middle).toBeCloseTo(
    1,
    13,
  );
  const { stdout } = covolume(
    ["converge", "-", "--exact", "sin(q*x)", "--levels", "5", "--scheme", "fve,fem:quadrature=5"],
    ".",
    ROD,
  );
  expect(stdout).toMatch(/fve\n[^]* 2\.00 [^]*fem, quadrature 5\n[^]* 1\.00 /);
});

test("a mesh is found beside its problem, and is never written over", () => {
  const folder = scratchFolder();
  mkdirSync(join(folder, "déjà vu"));
  copyFileSync("test/io/gmsh/41.msh", join(folder, "déjà vu", "a b.msh"));
  writeFileSync(
    join(folder, "déjà vu", "p.yaml"),
    "mesh: .\\a b.msh\ndiffusion: 1\nsource: 1\nboundary: { 42: { value: 0 } }",
  );
  expect(JSON.parse(covolume(["solve", "déjà vu/p.yaml", "--json"], folder).stdout).outflow[42]).toBeCloseTo(2, 12);
  expect(covolume(["mesh", "déjà vu/p.yaml", "-o", "déjà vu/a b.msh"], folder).stderr).toContain("it is an input");
});

test.each([
  [["solve", "absent.yaml"], "", 1, "no such file"],
  [["solve", "-"], ROD.replace("source", "sorce"), 1, 'line 4: problem has no field "sorce"'],
  [["solve", "-"], "mesh: absent.msh", 1, 'line 1: Cannot read "absent.msh"'],
  [["solve", "-", "--out", "u.txt"], ROD, 1, "must end in"],
  [["solve", "-", "--out", "absent/u.csv"], ROD, 1, "folder does not exist"],
  [["solve", "-", "--set", "q"], ROD, 2, "name=value"],
  [["slove"], "", 2, "Did you mean solve?"],
  [["solve", "-"], ROD.replace("value", "inflow"), 3, "no steady state"],
])("%j fails with a message and no stack", (parameters, input, status, message) => {
  const result = covolume(parameters, ".", input);
  expect(result).toMatchObject({ status, stdout: "", stderr: expect.stringContaining(message) });
  expect(result.stderr).not.toMatch(/^\s+at /m);
});

test("help, version and the list of schemes", () => {
  expect(covolume(["--version"]).stdout.trim()).toBe(JSON.parse(readFileSync("package.json", "utf8")).version);
  expect(covolume(["--help"])).toMatchObject({ status: 0, stdout: expect.stringContaining("converge") });
  expect(covolume(["schemes"]).stdout).toMatch(/^fve: [^]*quadrature[^]*\nfem: /);
});

test("if one output fails, or on Ctrl-C, an existing file stays as it is", async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, "u.csv"), "kept");
  expect(covolume(["solve", "-", "-o", "u.csv", "-o", "u.svg", "--arrows"], folder, ROD).status).toBe(1);
  const child = spawn(process.execPath, [COMMAND, "solve", "-", "-o", "u.csv"], { cwd: folder });
  child.stdin.end("mesh: { rectangle: { cells: 1500 } }\ndiffusion: 1\nsource: 1\nboundary: { left: { value: 0 } }");
  setTimeout(() => child.kill("SIGINT"), 1000);
  expect(await once(child, "exit")).toEqual([null, "SIGINT"]);
  expect([readdirSync(folder), readFileSync(join(folder, "u.csv"), "utf8")]).toEqual([["u.csv"], "kept"]);
});

test.each([
  [true, 1000, true],
  [true, 10, false],
  [false, 1000, false],
])("on a terminal: %s, after %d ms, a progress bar shows: %s", (isTTY, elapsed, isShown) => {
  const before = process.stderr.isTTY;
  const write = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  vi.spyOn(performance, "now").mockReturnValueOnce(0).mockReturnValue(elapsed);
  process.stderr.isTTY = isTTY;
  withProgress((onProgress) => onProgress({ stage: "solve", fraction: 0.5 }));
  process.stderr.isTTY = before;
  const written = write.mock.calls.join();
  vi.restoreAllMocks();
  expect(written.includes("solve [")).toBe(isShown);
});

test("a run in time writes a series of frames", () => {
  const folder = scratchFolder();
  const out = join(folder, "wall.pvd");
  const { history } = JSON.parse(
    covolume(["solve", "examples/nafems-t3.yaml", "--frames", "8", "--out", out, "--json"]).stdout,
  );
  expect(history.map(({ time }: { time: number }) => time)).toEqual([4, 8, 12, 16, 20, 24, 28, 32]);
  expect(readFileSync(out, "utf8")).toContain('timestep="12" part="0" file="wall-0003.vtu"');
  expect(readdirSync(folder)).toHaveLength(9);
  expect(covolume(["solve", "examples/layered-wall.yaml", "--out", out]).stderr).toContain("needs a problem with time");
});
