import { spawnSync, type SpawnSyncOptions } from "node:child_process";
import { linkSync, openSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { readField } from "covolume/io";
import { expect, test } from "vitest";
import { COMMAND, covolume, scratchFolder } from "../support/command.js";

const ROD =
  '{ "mesh": { "interval": { "cells": 4 } }, "diffusion": 1, "source": 1, "time": { "end": 1, "step": 0.25 } }';

function folderWith(files: Record<string, string>) {
  const folder = scratchFolder();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return folder;
}

const contentsOf = (folder: string) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), "utf8")]));

/** Runs the command, with some code before each call of a function of node:fs, whose arguments are `given`. */
function runWith(method: string, code: string, parameters: string[], options: SpawnSyncOptions) {
  const preload = `import fs from "node:fs"; import { syncBuiltinESMExports } from "node:module"; const real = fs.${method};
    fs.${method} = (...given) => { ${code}; return real(...given); }; syncBuiltinESMExports();`;
  const module = `data:text/javascript,${encodeURIComponent(preload)}`;
  return spawnSync(process.execPath, ["--import", module, COMMAND, ...parameters], { ...options, encoding: "utf8" });
}

test("an input is not replaced under another name, nor from standard input", () => {
  const cwd = folderWith({ "p.json": ROD });
  linkSync(join(cwd, "p.json"), join(cwd, "q.json"));
  const piped = spawnSync(process.execPath, [COMMAND, "solve", "-", "-o", "p.json"], {
    cwd,
    stdio: [openSync(join(cwd, "p.json"), "r")],
    encoding: "utf8",
  });
  for (const { stderr } of [piped, covolume(["solve", "p.json", "-o", "q.json"], cwd)])
    expect(stderr).toContain("an input of this run");
  expect(contentsOf(cwd)).toEqual({ "p.json": ROD, "q.json": ROD });
});

test.each([
  ["SIGINT", 130],
  ["SIGTERM", 143],
  ["SIGHUP", 129],
])("%s while drafts are written leaves all as it was", (signal, status) => {
  const files = { "p.json": ROD, "u.csv": "old" };
  const cwd = folderWith(files);
  expect(
    runWith("chmodSync", `process.kill(process.pid, "${signal}")`, ["solve", "p.json", "-o", "s.pvd", "-o", "u.csv"], {
      cwd,
    }).status,
  ).toBe(status);
  expect(contentsOf(cwd)).toEqual(files);
});

test("a signal while the files are renamed is not swallowed", () => {
  const cwd = folderWith({ "p.json": ROD });
  const { status, stderr } = runWith(
    "renameSync",
    'process.kill(process.pid, "SIGINT")',
    ["solve", "p.json", "-o", "u.csv"],
    { cwd },
  );
  expect([status, stderr, readdirSync(cwd)]).toEqual([130, expect.stringContaining("whole"), ["p.json", "u.csv"]]);
});

test("a file that cannot be replaced puts the others back", () => {
  const files = { "p.json": ROD, "u.vtu": "old", "u.csv": "open" };
  const cwd = folderWith(files);
  const lock = 'if (given[1].endsWith("u.csv")) throw Object.assign(new Error(), { code: "EBUSY" })';
  const { status, stderr } = runWith(
    "renameSync",
    lock,
    ["solve", "p.json", "-o", "u.vtu", "-o", "new.svg", "-o", "u.csv"],
    { cwd },
  );
  expect([status, stderr, contentsOf(cwd)]).toEqual([1, expect.stringMatching(/u.csv.*another program/), files]);
});

test("the frames of a series wait on disk, and come out whole", () => {
  const cwd = folderWith({ "p.json": ROD });
  const { stderr } = runWith(
    "readSync",
    'if (given[4] > 0) console.error("frame")',
    ["solve", "p.json", "--frames", "4", "-o", "s.pvd"],
    { cwd },
  );
  expect(stderr).toBe("frame\n".repeat(3));
  const means = [1, 2, 3, 4].map((frame) =>
    readField(readFileSync(join(cwd, `s-000${frame}.vtu`)), { field: "u" }).integral(),
  );
  expect([means, readdirSync(cwd).length]).toEqual([[0.25, 0.5, 0.75, 1].map((time) => expect.closeTo(time, 9)), 6]);
});

test("a mesh on standard input is known by its content", () => {
  const input = readFileSync("test/io/meshes/solid1.inp", "utf8");
  expect(covolume(["mesh", "-", "--touching", "join"], ".", input).stdout).toMatch(/3D mesh[^]*glass +region +5/);
  expect(covolume(["solve", "-"], ".", input).stderr).toContain("standard input is a mesh");
});

test("a name cannot start a line", () => {
  const problem = { ...JSON.parse(ROD), title: "a\nforged", probes: { "b\nforged": 0.5 } };
  const { stdout } = covolume(["solve", "-"], ".", JSON.stringify(problem));
  expect([stdout.match(/forged/g)?.length, /^ *forged/m.test(stdout)]).toEqual([2, false]);
});

test.runIf(process.platform === "linux")("a limit on the address space is named", () => {
  const limited = ["-c", 'ulimit -v 4000000; exec "$@"', "-", process.execPath, COMMAND, "solve", "-"];
  const { status, stderr } = spawnSync("bash", limited, { input: ROD, encoding: "utf8" });
  // Later versions of Node do without the large reservation.
  expect(`${status} ${stderr}`).toMatch(/^0 $|^3 .*address space/);
});
