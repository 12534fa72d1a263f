// The JSON Schema of problem files, for editors. The reader does its own checking, with better messages.
import { type Equation, EQUATIONS } from "../../equations/registry.js";
import {
  about,
  among,
  COEFFICIENT,
  COMMON_FIELDS,
  either,
  type Fields,
  fields,
  FLAG,
  listOf,
  NAME,
  named,
  NUMBER,
  PER_AXIS,
  refer,
  type Schema,
  TEXT,
} from "../../model/schema.js";
import { optionSchemas, SCHEMES } from "../../schemes/catalogue.js";
import { fieldsOf } from "./outcomes.js";
import { FORMAT_VERSION } from "./read.js";

const POINT = refer("point");
const OUTLINE = refer("outline");
const SCHEME = refer("scheme");

const tests = (what: string): Schema =>
  about(`Names for the ${what} whose centres pass each test.`, named(either(COEFFICIENT, FLAG)));

const TOUCHING = about("What to do with cells that touch without sharing points.", among("join", "apart"));

const MESH = fields({
  file: about("A Gmsh, Abaqus, Medit or VTK file, relative to this one.", TEXT),
  touching: TOUCHING,
  interval: fields({ x: listOf(NUMBER), cells: NUMBER, grading: NUMBER, nodes: listOf(NUMBER) }),
  rectangle: fields({
    x: listOf(NUMBER),
    y: listOf(NUMBER),
    cells: PER_AXIS,
    grading: about("The size of the last cell over that of the first.", PER_AXIS),
    shape: among("quadrilateral", "triangle"),
    diagonal: among("up", "down", "alternating", "criss-cross"),
  }),
  box: fields({
    x: listOf(NUMBER),
    y: listOf(NUMBER),
    z: listOf(NUMBER),
    cells: PER_AXIS,
    grading: PER_AXIS,
    shape: among("hexahedron", "tetrahedron"),
  }),
  triangulate: fields(
    {
      outline: OUTLINE,
      holes: listOf(OUTLINE),
      curves: listOf(OUTLINE),
      regions: named(either(OUTLINE, fields({ at: POINT }, "at"))),
      size: about("The length of the edges.", COEFFICIENT),
    },
    "outline",
  ),
  voronoi: fields({ x: listOf(NUMBER), y: listOf(NUMBER), cells: NUMBER, seed: NUMBER, smoothing: NUMBER }, "cells"),
  createMesh: fields(
    {
      points: listOf(PER_AXIS),
      cells: listOf(PER_AXIS),
      dimension: NUMBER,
      collapsedSides: FLAG,
      touching: TOUCHING,
      shape: among("interval", "triangle", "quadrilateral", "tetrahedron", "pyramid", "prism", "hexahedron"),
    },
    "points",
    "cells",
  ),
  patches: about(
    "A graded grid on each cell, which must be a rectangle or a right triangle.",
    fields({ cells: NUMBER, clustering: NUMBER }, "cells"),
  ),
  extrude: about("Sweeps a 2D mesh along z.", fields({ z: listOf(NUMBER), cells: NUMBER, grading: NUMBER })),
  map: about("New coordinates for the points.", listOf(COEFFICIENT)),
  subset: about("Keeps the cells whose centres pass this test.", either(COEFFICIENT, FLAG)),
  refine: about("How many times every edge is halved.", NUMBER),
  regions: tests("cells"),
  boundaries: tests("outer facets"),
  curves: tests("inner facets"),
  markers: about("Names for the points that pass each test.", named(either(COEFFICIENT, FLAG))),
});

function schemeSchema(): Schema {
  const forms = Array.from(SCHEMES, ([name, scheme]) => {
    // A number may be an expression.
    const options = Object.entries(optionSchemas(scheme)).map(
      ([option, schema]) => [option, schema.enum ? schema : about(schema.description, either(schema, TEXT))] as const,
    );
    const required = name === "fve" ? [] : ["name"];
    return about(scheme.summary, fields({ name: { const: name }, ...Object.fromEntries(options) }, ...required));
  });
  return either(among(...SCHEMES.keys()), ...forms);
}

/** The common fields that declare no form are left to the file. */
const isStated = (name: string): boolean => Object.keys((COMMON_FIELDS as Fields)[name] ?? { own: true }).length > 0;

/** The fields of all equations. One that several declare differently may take any of their forms. */
function equationFields(): Fields {
  const declared = (Object.keys(EQUATIONS) as Equation[]).map(fieldsOf);
  const names = new Set(declared.flatMap(Object.keys).filter(isStated));
  const merged = Array.from(names, (name) => {
    const forms = declared.filter((own) => name in own).map((own) => own[name]);
    const distinct = [...new Map(forms.map((form) => [JSON.stringify(form), form])).values()];
    return [name, distinct.length === 1 ? forms[0] : { description: forms[0].description, ...either(...distinct) }];
  });
  return Object.fromEntries(merged) as Fields;
}

export function problemSchema(): Schema {
  const step = fields({ to: POINT, name: NAME, centre: POINT, radii: POINT, clockwise: FLAG, through: POINT }, "to");
  const steps = listOf(either(POINT, step));
  const numberOrText = either({ type: "number" }, TEXT);
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "A covolume problem",
    ...fields(
      {
        $schema: TEXT,
        version: about("The version of this format.", { const: FORMAT_VERSION }),
        title: TEXT,
        parameters: about("Named constants. Each may use those before it.", named(NUMBER)),
        mesh: about("The path of a mesh file, or how to make the mesh.", either(TEXT, MESH)),
        scheme: SCHEME,
        schemes: about("The schemes that a convergence study compares.", either(listOf(SCHEME), named(SCHEME))),
        equation: among(...Object.keys(EQUATIONS)),
        ...equationFields(),
        probes: about("Points at which the solution is printed.", named(PER_AXIS)),
        exact: about("The exact solution, to measure the error against.", COEFFICIENT),
      },
      "mesh",
    ),
    definitions: {
      number: about("A number, or an expression of the parameters.", numberOrText),
      coefficient: about("A number, or an expression of the coordinates and the parameters.", numberOrText),
      name: about("A name for a part of the mesh.", numberOrText),
      place: about("A position in 1D, or the name of an inner curve.", numberOrText),
      point: { ...listOf(NUMBER), minItems: 2, maxItems: 2 },
      outline: either(
        steps,
        fields({ path: steps, name: NAME }, "path"),
        fields({ centre: POINT, radius: NUMBER, name: NAME }, "centre", "radius"),
        fields({ centre: POINT, radii: POINT, name: NAME }, "centre", "radii"),
      ),
      scheme: schemeSchema(),
    },
  };
}
