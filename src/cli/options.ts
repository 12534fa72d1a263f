// The options that several commands share.
import { type Command, InvalidArgumentError } from "commander";
import { numberIn } from "../io/text.js";
import type { PlotOptions } from "../plot/index.js";

export interface CommonOptions {
  readonly json?: boolean;
  readonly out?: string[];
  readonly set?: Record<string, string>;
  readonly width?: number;
  readonly title?: string;
}

export function numberArgument(text: string): number {
  const value = numberIn(text);
  if (value === undefined) throw new InvalidArgumentError("It must be a number.");
  return value;
}

export function collect(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

/** Splits name=value. */
export function assignment(text: string): [name: string, value: string] {
  const [, name, value] = /^\s*([^=]+?)\s*=(.+)$/s.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError("Write it as name=value.");
  return [name, value];
}

export function sliceArgument(text: string): Record<string, number> {
  const [axis, place] = assignment(text);
  return Object.fromEntries([[axis, numberArgument(place)]]);
}

export function withCommonOptions(command: Command, formats: readonly string[]): Command {
  return command
    .option("--json", "print the result as JSON")
    .option(
      "-o, --out <file>",
      `write a file: ${formats.map((format) => `.${format}`).join(" ")} (repeatable)`,
      collect,
    )
    .option(
      "--set <name=value>",
      "replace a parameter of the problem (repeatable)",
      (text, earlier: Record<string, string> = {}) => {
        return { ...earlier, ...Object.fromEntries([assignment(text)]) };
      },
    )
    .option("--width <pixels>", "the width of pictures", numberArgument)
    .option("--title <text>", "the title of pictures, in place of the file's");
}

export function pictureOptions({ width, title }: CommonOptions, fileTitle: string | undefined): PlotOptions {
  return { width, title: title ?? fileTitle };
}
