// Fields are declared once, as JSON Schema. Readers take their names from that, editors the whole, and problem files
// which values are numbers or truth values.

export type Schema = Readonly<Record<string, unknown>>;
export type Fields = Readonly<Record<string, Schema>>;

export const refer = (name: string): Schema => ({ $ref: `#/definitions/${name}` });
export const about = (description: string, schema: Schema): Schema => ({
  description,
  ...("$ref" in schema ? { allOf: [schema] } : schema),
});
export const either = (...schemas: Schema[]): Schema => ({ anyOf: schemas });
export const listOf = (items: Schema): Schema => ({ type: "array", items });
export const named = (additionalProperties: Schema): Schema => ({ type: "object", additionalProperties });
export const among = (...names: string[]): Schema => ({ enum: names });
export const fields = (properties: Fields, ...required: string[]): Schema => ({
  type: "object",
  properties,
  required,
  additionalProperties: false,
});

export const TEXT = { type: "string" };
export const FLAG = { type: "boolean" };
export const TRUE = { const: true };
/** In a file, these may be expressions of the parameters. */
export const NUMBER = refer("number");
export const PER_AXIS = either(NUMBER, listOf(NUMBER));
export const COEFFICIENT = refer("coefficient");
/** Of a part of the mesh. A file may write it as a number. */
export const NAME = refer("name");
/** A number in 1D, and otherwise a name. */
export const PLACE = refer("place");

/** The field `boundary`. Each condition lists its fields, of which the first must be given. */
export function conditions(...kinds: Fields[]): Schema {
  const alternatives = kinds.map((kind) => fields(kind, Object.keys(kind)[0]));
  return about('Conditions on named boundaries; "*" is the rest.', named(either(...alternatives)));
}

export function regions(coefficients: Fields): Schema {
  return about("Coefficients that hold in named regions.", named(fields(coefficients)));
}

const INTERPOLATION = among("linear", "step", "cubic");

const DATUM = either(
  about("Pairs of an argument and a value.", listOf(listOf(NUMBER))),
  fields({ axes: listOf(listOf(NUMBER)), values: listOf(NUMBER), interpolation: INTERPOLATION }, "axes", "values"),
  fields(
    {
      file: about("A CSV table, a saved field, or a Gmsh or VTK file with data.", TEXT),
      field: about("The name of the point or cell data in a mesh file.", NAME),
      columns: about("The argument's and the value's, by name or by number from 1.", listOf({})),
      interpolation: INTERPOLATION,
    },
    "file",
  ),
);

/** What every problem has. A file has its own ways to state the first three, and none for the last two. */
export const COMMON_FIELDS = {
  mesh: {},
  scheme: {},
  parameters: {},
  data: about("Tables and fields that expressions may use, by name.", named(DATUM)),
  definitions: about("Pieces of formulas, by name.", named(either(COEFFICIENT, listOf(COEFFICIENT)))),
  onProgress: {},
  signal: {},
};
