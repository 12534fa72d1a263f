// The data of a problem file that lie in other files: CSV tables and saved fields.
import { CovolumeError } from "../../errors/error.js";
import { check, checkNames } from "../../errors/validate.js";
import { quote } from "../../errors/wording.js";
import { isSavedField, readField } from "../saved/file.js";
import { readTable } from "../table.js";
import type { MeshContext } from "./mesh.js";
import { isRecord, mapRecord } from "./values.js";
import * as v from "valibot";

function readEntry(given: Record<string, unknown>, field: string, { readFile }: MeshContext): unknown {
  const { file, columns, interpolation } = checkNames(["file", "columns", "interpolation"], given, field);
  const path = check(v.string("must be the path of a file"), file, `${field}.file`);
  if (!readFile)
    throw new CovolumeError(
      "invalid-input",
      `${field} is in the file ${quote(path)}, so readProblem needs the option readFile.`,
    );
  const content = readFile(path);
  if (isSavedField(content)) {
    checkNames(["file"], given, field);
    return readField(content as Uint8Array);
  }
  const pairs = readTable(content, { columns: columns as string[] | undefined }, `${field}: ${path}`);
  if (interpolation === undefined) return pairs;
  return { axes: [pairs.map(([argument]) => argument)], values: pairs.map(([, value]) => value), interpolation };
}

/** The field `data`, with each file's content in its place. */
export function withFiles(data: unknown, context: MeshContext): unknown {
  return mapRecord(data, (given, name) =>
    isRecord(given) && "file" in given
      ? context.at(["data", name], () => readEntry(given, `data.${name}`, context))
      : given,
  );
}
