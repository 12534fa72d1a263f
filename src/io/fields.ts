import { CovolumeError } from "../errors/error.js";
import { quote } from "../errors/wording.js";
import { checkField, type Field, NodalField } from "../space/field.js";

/** One field, or several of one solution by their names. */
export type Fields = Field | Readonly<Record<string, Field>>;

/** @internal `name` is for a single field. */
export function namedFields(given: unknown, name: string | undefined, method: string): [string, NodalField][] {
  const isSeveral =
    typeof given === "object" && given !== null && Object.values(given).some((entry) => entry instanceof NodalField);
  if (given instanceof NodalField || !isSeveral) return [[name ?? "u", checkField(given, `${method}: the field`)]];
  if (name !== undefined)
    throw new CovolumeError("conflict", `${method}: several fields have their own names. Leave name out.`);
  const fields = Object.entries(given).map(([key, entry]): [string, NodalField] => [
    key,
    checkField(entry, `${method}: ${quote(key)}`),
  ]);
  const [[firstName, { space }]] = fields;
  const other = fields.find(
    ([, field]) =>
      field.space.nodeCount !== space.nodeCount ||
      field.space.points.some((value, index) => value !== space.points[index]),
  );
  if (other)
    throw new CovolumeError(
      "conflict",
      `${method}: ${quote(firstName)} and ${quote(other[0])} have different nodes. Write them apart.`,
    );
  return fields;
}
