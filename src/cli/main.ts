#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { readFileSync } from "node:fs";
import { CovolumeError, type ErrorCode } from "../errors/error.js";
import { addConverge } from "./converge.js";
import { addGuides } from "./guides.js";
import { addMesh } from "./mesh.js";
import { Interruption } from "./outputs.js";
import { addSolve } from "./solve.js";
import { printable, toJson } from "./terminal.js";

const MISTAKE = 1;
const USAGE = 2;
const UNSOLVED = 3;
const EXIT_CODES: Partial<Record<ErrorCode, number>> = {
  unbalanced: UNSOLVED,
  singular: UNSOLVED,
  "not-positive-definite": UNSOLVED,
  "not-converged": UNSOLVED,
  "blow-up": UNSOLVED,
  "out-of-memory": UNSOLVED,
};

const { version } = JSON.parse(readFileSync(new URL("../../../package.json", import.meta.url), "utf8")) as {
  version: string;
};

const program = new Command("covolume")
  .description("Solves problems of diffusion, transport, flow and elasticity that are stated in a file.")
  .version(version)
  .exitOverride()
  .showHelpAfterError('Add "--help" for the usage.')
  .addHelpText(
    "after",
    `\nExit codes: ${MISTAKE} a mistake in a file, ${USAGE} in the command line, ${UNSOLVED} no solution.`,
  );
for (const add of [addSolve, addConverge, addMesh, addGuides]) add(program);

// A reader such as "head" may close the pipe early.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    if (error.code === "commander.invalidArgument" && !error.message.startsWith("error:"))
      process.stderr.write(`error: ${error.message}\n`);
    process.exitCode = error.exitCode === 0 ? 0 : USAGE;
  } else if (error instanceof CovolumeError) {
    process.stderr.write(`error: ${printable(error.message)}\n`);
    if (process.argv.includes("--json"))
      process.stdout.write(toJson({ error: { code: error.code, message: error.message } }));
    process.exitCode = error instanceof Interruption ? error.exitCode : (EXIT_CODES[error.code] ?? MISTAKE);
  } else {
    throw error;
  }
}
