// The data of a problem file that lie in other files: CSV tables, saved fields, and the data of mesh files.
import { CovolumeError } from "../../errors/error.js";
import { check, checkNames } from "../../errors/validate.js";
import { quote } from "../../errors/wording.js";
import { holdsFields, readField } from "../read-field.js";
import { readTable } from "../table.js";
import type { MeshContext } from "./mesh.js";
import { isRecord, mapRecord } from "./values.js";
import * as v from "valibot";

function readEntry(given: Record<string, unknown>, field: string, { readFile }: MeshContext): unknown {
  const {
    file,
    columns,
    interpolation,
    field: name,
  } = checkNames(["file", "columns", "interpolation", "field"], given, field);
  const path = check(v.string("must be the path of a file"), file, `${field}.file`);
  if (!readFile)
    throw new CovolumeError(
      "invalid-input",
      `${field} is in the file ${quote(path)}, so readProblem needs the option readFile.`,
    );
  const content = readFile(path);
  if (holdsFields(content)) {
    checkNames(["file", "field"], given, field);
    return readField(content, { field: name as string | undefined });
  }
  checkNames(["file", "columns", "interpolation"], given, field);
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
