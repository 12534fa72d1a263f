import * as v from "valibot";
import { CovolumeError } from "../errors/error.js";
import { checkFields, checkNumbers, list, oneOf } from "../errors/validate.js";
import { allBelow, cellCentre, verticesOf } from "../mesh/cells.js";
import { checkMesh, type Mesh } from "../mesh/mesh.js";
import { centreOf, type Shape } from "../mesh/shapes.js";
import { buildSpace } from "./build.js";
import { brokenSpace } from "./elements/broken.js";
import { lagrangeSpace } from "./elements/lagrange.js";
import { serendipityElement } from "./elements/serendipity.js";
import { type Field, NodalField } from "./field.js";
import type { Element, Space } from "./space.js";

/** What `createField` takes. */
export interface FieldOptions {
  readonly mesh: Mesh;
  /** One for each point of the mesh, or for each cell, in their order. */
  readonly values: ArrayLike<number>;
  /** The default is `"points"`. */
  readonly on?: "points" | "cells";
}

const hasPolygons = ({ geometry }: Mesh): boolean => geometry.shapes.some(({ name }) => name === "polygon");

function constantElement(shape: Shape): Element {
  return {
    size: 1,
    valueCount: 1,
    sideShares: [],
    innerPoints: [],
    nodePoints: [shape.name === "polygon" ? [0, 0] : centreOf(shape)],
    basisOn: () => (point) => [{ value: 1, slope: point.map(() => 0) }],
  };
}

/** @internal One value for each cell, of any shape. */
export function constantSpace(mesh: Mesh): Space {
  const { geometry, dimension, cellCount } = mesh;
  if (dimension < 3 && !hasPolygons(mesh)) return brokenSpace(mesh, 0);
  const points = new Float64Array(dimension * cellCount);
  for (let cell = 0; cell < cellCount; cell++) points.set(cellCentre(geometry, cell), dimension * cell);
  const elements = new Map(geometry.shapes.map((shape) => [shape, constantElement(shape)]));
  return {
    mesh,
    degree: 0,
    nodeCount: cellCount,
    valueCount: cellCount,
    points,
    nodes: allBelow(cellCount),
    stride: 1,
    isCurved: false,
    isBroken: true,
    elementOf: (shape) => elements.get(shape) as Element,
  };
}

/** Polygons have no element of degree 1. The serendipity one is linear along a side whose middle has the mean of its ends. */
function onPolygons(mesh: Mesh, given: ArrayLike<number>): NodalField {
  const space = buildSpace(mesh, 2, serendipityElement);
  const values = new Float64Array(space.nodeCount);
  values.set(given);
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    verticesOf(mesh.geometry, cell).forEach((vertex, side, all) => {
      values[space.nodes[cell * space.stride + all.length + side]] =
        (given[vertex] + given[all[(side + 1) % all.length]]) / 2;
    });
  }
  return new NodalField(space, values, new Map());
}

/** A field from a value for each point of a mesh, linear along its edges; or from a constant for each cell. They are copied. */
export function createField(options: FieldOptions): Field {
  const given = checkFields(
    { mesh: v.unknown(), values: list, on: v.optional(oneOf(["points", "cells"])) },
    options,
    "createField",
  );
  const mesh = checkMesh(given.mesh, "createField: mesh");
  const { on = "points" } = given;
  const counts = { points: mesh.pointCount, cells: mesh.cellCount };
  const other = on === "points" ? "cells" : "points";
  if (given.values.length !== counts[on]) {
    const advice =
      given.values.length === counts[other] ? ` That is one for each of its ${other}: say on: "${other}".` : "";
    throw new CovolumeError(
      "invalid-input",
      `createField: values must have an entry for each of the mesh's ${counts[on]} ${on}, but it has ${given.values.length}.${advice}`,
    );
  }
  const values = Float64Array.from(checkNumbers(given.values, "createField: values"));
  if (on === "cells") return new NodalField(constantSpace(mesh), values, new Map());
  if (hasPolygons(mesh)) return onPolygons(mesh, values);
  return new NodalField(lagrangeSpace(mesh, 1), values, new Map());
}
