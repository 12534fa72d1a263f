// The JSON Schema of problem files, for editors. The reader does its own checking, with better messages.
import { SYMMETRIES } from "../../model/symmetry.js";
import { STEPPER_NAMES } from "../../time/settings.js";
import { SCHEMES } from "./catalogue.js";
import { EQUATIONS } from "./equations.js";
import { FORMAT_VERSION } from "./read.js";

type Schema = Readonly<Record<string, unknown>>;

const refer = (name: string): Schema => ({ $ref: `#/definitions/${name}` });
const about = (description: string, schema: Schema): Schema => ({
  description,
  ...("$ref" in schema ? { allOf: [schema] } : schema),
});
const either = (...schemas: Schema[]): Schema => ({ anyOf: schemas });
const listOf = (items: Schema): Schema => ({ type: "array", items });
const named = (additionalProperties: Schema): Schema => ({ type: "object", additionalProperties });
const choice = (...names: string[]): Schema => ({ enum: names });
const fields = (properties: Record<string, Schema>, ...required: string[]): Schema => ({
  type: "object",
  properties,
  required,
  additionalProperties: false,
});

const [text, flag] = [{ type: "string" }, { type: "boolean" }];
const [number, coefficient, point, outline] = ["number", "coefficient", "point", "outline"].map(refer);
const name = about("A name for the boundary or curve.", either(text, { type: "number" }));
const perAxis = either(number, listOf(number));
const vector = either(coefficient, listOf(coefficient));

const COEFFICIENTS = {
  diffusion: about(
    "The conductivity: one coefficient, or the rows of a tensor.",
    either(coefficient, listOf(listOf(coefficient))),
  ),
  velocity: about("The flow in the flux J = velocity u - diffusion grad u.", vector),
  flux: about("A further part of J, which may be any function of u.", vector),
  advection: about("The factor of grad u, outside the divergence.", vector),
  reaction: about("The factor of u.", coefficient),
  source: about("The right-hand side.", coefficient),
  storage: about("The factor of u under the time derivative.", coefficient),
  gradientStorage: about(
    "The factor of grad u under the time derivative.",
    either(coefficient, listOf(listOf(coefficient))),
  ),
  damping: about("For a wave, the factor of du/dt.", coefficient),
};

const tests = (what: string): Schema =>
  about(`Names for the ${what} whose centres pass each test.`, named(either(coefficient, flag)));

const MESH = fields({
  file: about("A Gmsh file, relative to this one.", text),
  interval: fields({ x: listOf(number), cells: number, grading: number, nodes: listOf(number) }),
  rectangle: fields({
    x: listOf(number),
    y: listOf(number),
    cells: perAxis,
    grading: about("The size of the last cell over that of the first.", perAxis),
    shape: choice("quadrilateral", "triangle"),
    diagonal: choice("up", "down", "alternating", "criss-cross"),
  }),
  box: fields({
    x: listOf(number),
    y: listOf(number),
    z: listOf(number),
    cells: perAxis,
    grading: perAxis,
    shape: choice("hexahedron", "tetrahedron"),
  }),
  triangulate: fields(
    {
      outline,
      holes: listOf(outline),
      curves: listOf(outline),
      regions: named(either(outline, fields({ at: point }, "at"))),
      size: about("The length of the edges.", coefficient),
    },
    "outline",
  ),
  voronoi: fields({ x: listOf(number), y: listOf(number), cells: number, seed: number, smoothing: number }, "cells"),
  createMesh: fields(
    {
      points: listOf(perAxis),
      cells: listOf(perAxis),
      dimension: number,
      collapsedSides: flag,
      shape: choice("interval", "triangle", "quadrilateral", "tetrahedron", "hexahedron"),
    },
    "points",
    "cells",
  ),
  patches: about(
    "A graded grid on each cell, which must be a rectangle or a right triangle.",
    fields({ cells: number, clustering: number }, "cells"),
  ),
  map: about("New coordinates for the points.", listOf(coefficient)),
  refine: about("How many times every edge is halved.", number),
  regions: tests("cells"),
  boundaries: tests("outer facets"),
  curves: tests("inner facets"),
});

const GAS_STATE = fields({ density: coefficient, velocity: coefficient, pressure: coefficient }, "density", "pressure");

const CONDITION = either(
  GAS_STATE,
  fields({ value: about("u = value", coefficient) }, "value"),
  fields({ inflow: about("-J.n = inflow", coefficient) }, "inflow"),
  fields({ transfer: about("J.n = transfer (u - ambient)", coefficient), ambient: coefficient }, "transfer"),
  fields({ radiation: about("J.n = -i radiation u", coefficient) }, "radiation"),
  fields({ open: about("The flow carries u out, with no diffusive flux.", { const: true }) }, "open"),
  fields({ velocity: listOf(coefficient) }, "velocity"),
  fields({ pressure: coefficient }, "pressure"),
  fields({ slip: { const: true } }, "slip"),
  fields(
    { displacement: about("null leaves a component free.", listOf(either(coefficient, { type: "null" }))) },
    "displacement",
  ),
  fields({ traction: listOf(coefficient) }, "traction"),
  fields({ roller: { const: true } }, "roller"),
  fields({ support: choice("clamped", "simple", "free") }, "support"),
);

const MECHANICAL = {
  force: about("On each unit of a fluid or a solid.", listOf(coefficient)),
  young: coefficient,
  poisson: coefficient,
  rigidity: about("The bending stiffness of a plate or a beam.", coefficient),
  load: about("On each unit of a plate or a beam.", coefficient),
};

/** What belongs to one unknown. */
const SPECIES = {
  ...COEFFICIENTS,
  regions: about("Coefficients that hold in named regions.", named(fields({ ...COEFFICIENTS, ...MECHANICAL }))),
  boundary: about('Conditions on named boundaries; "*" is the rest.', named(CONDITION)),
  pointSources: about(
    "Wells: what is added at each point.",
    listOf(fields({ at: perAxis, rate: coefficient }, "at", "rate")),
  ),
  initial: about("The state at the start; or without time, the first guess of a nonlinear problem.", coefficient),
  projection: about("How initial becomes the first state.", choice("interpolation", "mass", "elliptic")),
};

const TIME = fields(
  {
    start: number,
    end: number,
    step: about("A fixed step. Without it, the step is controlled to the tolerance.", number),
    stepper: choice(...STEPPER_NAMES),
    theta: number,
    tolerance: number,
    maxStep: number,
    stops: about("Times that a step must end at. Data may jump there.", listOf(number)),
  },
  "end",
);

function schemeSchema(): Schema {
  const forms = Array.from(SCHEMES, ([scheme, { summary, options }]) => {
    // A number may be an expression.
    const entries = Object.entries(options).map(([option, schema]) => {
      const isWord = Array.isArray(schema.enum) && typeof schema.enum[0] === "string";
      return [option, isWord ? schema : about(schema.description, either(schema, text))] as const;
    });
    return about(
      summary,
      fields({ name: { const: scheme }, ...Object.fromEntries(entries) }, ...(scheme === "fve" ? [] : ["name"])),
    );
  });
  return either(choice(...SCHEMES.keys()), ...forms);
}

export function problemSchema(): Schema {
  const steps = listOf(
    either(point, fields({ to: point, name, centre: point, clockwise: flag, through: point }, "to")),
  );
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "A covolume problem",
    ...fields(
      {
        $schema: text,
        version: about("The version of this format.", { const: FORMAT_VERSION }),
        title: text,
        parameters: about("Named constants. Each may use those before it.", named(number)),
        mesh: about("The path of a Gmsh file, or how to make the mesh.", either(text, MESH)),
        scheme: refer("scheme"),
        schemes: about(
          "The schemes that a convergence study compares.",
          either(listOf(refer("scheme")), named(refer("scheme"))),
        ),
        equation: choice(...Object.keys(EQUATIONS)),
        ...SPECIES,
        ...MECHANICAL,
        viscosity: number,
        plane: choice("stress", "strain"),
        pointLoads: listOf(fields({ at: number, force: number }, "at", "force")),
        adaptive: about(
          "Refines the mesh until the error in energy is below the tolerance.",
          fields({ tolerance: number, maxUnknowns: number }, "tolerance"),
        ),
        interfaces: about(
          "[u] = jump - resistance J, and [J] = fluxJump.",
          listOf(
            fields(
              {
                at: either(number, text),
                from: name,
                name,
                resistance: coefficient,
                jump: coefficient,
                fluxJump: coefficient,
                initialJump: number,
              },
              "at",
            ),
          ),
        ),
        layers: about(
          "In 1D, the coefficients between the interfaces, from left to right.",
          listOf(fields(COEFFICIENTS)),
        ),
        species: about("The unknowns of a system, by name.", named(fields({ ...SPECIES, explicit: flag }))),
        gamma: about("For a gas, the ratio of the specific heats.", number),
        initial: about(
          "The state at the start; or without time, the first guess of a nonlinear problem.",
          either(coefficient, GAS_STATE),
        ),
        initialRate: about("For a wave, du/dt at the start.", coefficient),
        time: about("Makes it a problem in time.", TIME),
        periodic: listOf(choice("x", "y", "z")),
        symmetry: about("Makes x the radius of a body of revolution.", choice(...SYMMETRIES)),
        solver: fields({
          method: choice("auto", "direct", "cholesky", "lu", "cg", "bicgstab", "gmres", "uzawa"),
          preconditioner: choice("none", "jacobi", "ilu", "amg"),
          tolerance: number,
          maxIterations: number,
          nonlinearTolerance: number,
          maxNonlinearSteps: number,
        }),
        probes: about("Points at which the solution is printed.", named(perAxis)),
        exact: about("The exact solution, to measure the error against.", coefficient),
      },
      "mesh",
    ),
    definitions: {
      number: about("A number, or an expression of the parameters.", either({ type: "number" }, text)),
      coefficient: about(
        "A number, or an expression of the coordinates and the parameters.",
        either({ type: "number" }, text),
      ),
      point: { ...listOf(number), minItems: 2, maxItems: 2 },
      outline: either(
        steps,
        fields({ path: steps, name }, "path"),
        fields({ centre: point, radius: number, name }, "centre", "radius"),
      ),
      scheme: schemeSchema(),
    },
  };
}
