import { CovolumeError } from "../errors/error.js";
import { quote } from "../errors/wording.js";
import { checkField, type Field, NodalField } from "../space/field.js";
import { NodalVectorField, type VectorField } from "../space/vector-field.js";

/** One field, or several of one mesh by their names. */
export type Fields = Field | VectorField | Readonly<Record<string, Field | VectorField>>;

/** @internal A scalar has one component, and no suffixes. */
export interface NamedField {
  readonly name: string;
  readonly components: readonly NodalField[];
  readonly suffixes: readonly string[];
}

const isField = (value: unknown): boolean => value instanceof NodalField || value instanceof NodalVectorField;

function named(name: string, given: unknown, field: string): NamedField {
  return given instanceof NodalVectorField
    ? { name, components: given.components, suffixes: given.suffixes }
    : { name, components: [checkField(given, field)], suffixes: [] };
}

/** @internal `name` is for a single field. */
export function namedFields(given: unknown, name: string | undefined, method: string): NamedField[] {
  const isSeveral = typeof given === "object" && given !== null && Object.values(given).some(isField);
  if (isField(given) || !isSeveral) return [named(name ?? "u", given, `${method}: the field`)];
  if (name !== undefined)
    throw new CovolumeError("conflict", `${method}: several fields have their own names. Leave name out.`);
  const fields = Object.entries(given).map(([key, entry]) => named(key, entry, `${method}: ${quote(key)}`));
  const { geometry } = fields[0].components[0].mesh;
  const other = fields.find(({ components: [{ mesh }] }) =>
    (["points", "vertices"] as const).some((part) => {
      const own = mesh.geometry[part];
      const first = geometry[part];
      return own !== first && (own.length !== first.length || own.some((value, index) => value !== first[index]));
    }),
  );
  if (other)
    throw new CovolumeError(
      "conflict",
      `${method}: ${quote(fields[0].name)} and ${quote(other.name)} have different meshes. Write them apart.`,
    );
  return fields;
}
