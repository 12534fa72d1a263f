// What a plot over the plane shows of a field, a flow or a solid: values at the points of a fine mesh, and marks on top.
import { CovolumeError } from "../errors/error.js";
import { boundsOf, cellCentre, cellOfFacet } from "../mesh/cells.js";
import { Geometry } from "../mesh/geometry.js";
import { locateInCell } from "../mesh/inversion.js";
import { Mesh } from "../mesh/mesh.js";
import type { ElasticitySolution } from "../model/elasticity.js";
import { SteadySolution } from "../model/solution.js";
import type { StokesSolution } from "../model/stokes.js";
import { cornerValues } from "../space/corners.js";
import type { NodalField } from "../space/field.js";
import { locate, locateAll } from "../space/probe.js";
import type { NodalVectorField } from "../space/vector-field.js";
import type { Frame } from "./axes.js";
import type { PlotOptions } from "./options.js";
import { facetLines, isolines, thinned } from "./outlines.js";
import { label, type Mark } from "./scene.js";
import type { Slice } from "./slice.js";

export interface Surface {
  /** The cells that are drawn. */
  readonly mesh: Mesh;
  readonly geometry: Geometry;
  readonly values: Float64Array;
  readonly label: string;
  readonly slice?: Slice;
  /** Another mesh that the frame must hold. */
  readonly before?: Mesh;
  /** The vector that arrows show; undefined outside the mesh. */
  readonly arrowAt?: (point: number[]) => number[] | undefined;
  marks?(frame: Frame): Mark[];
}

/** A field that is not linear on triangles is sampled on a mesh with at least this many cells. */
const LEAST_CELLS = 4000;

function finerMesh(mesh: Mesh, isLinear: boolean): Mesh {
  return isLinear || mesh.cellCount >= LEAST_CELLS ? mesh : finerMesh(mesh.refined(), false);
}

function isLinear({ degree, space, mesh }: NodalField): boolean {
  return degree === 1 && !space.isBroken && mesh.geometry.stride === mesh.dimension + 1;
}

/** The mean of the cells that meet at each point. */
function meansAtPoints({ mesh, space, values }: NodalField): Float64Array {
  const corners = cornerValues(space, values);
  const means = new Float64Array(mesh.pointCount);
  const counts = new Int32Array(mesh.pointCount);
  mesh.geometry.vertices.forEach(
    (point, corner) => point >= 0 && (means[point] += (corners[corner] - means[point]) / ++counts[point]),
  );
  return means;
}

/** At the points of a refinement of its mesh. */
function sample(field: NodalField, mesh: Mesh): Float64Array {
  const values = new Float64Array(mesh.pointCount).fill(NaN);
  values.set(field.space.isBroken ? meansAtPoints(field) : field.values.subarray(0, field.mesh.pointCount));
  const { geometry } = mesh;
  geometry.vertices.forEach((point, entry) => {
    if (point < 0 || !Number.isNaN(values[point])) return;
    const place = mesh.point(point);
    if (!field.mesh.geometry.interfaces) return void (values[point] = field.at(place));
    // On an interface the cell decides the side.
    const { cell } = locate(field.space, cellCentre(geometry, cellOfFacet(geometry, entry)), undefined, "plot");
    values[point] = field.valueIn(locateInCell(field.mesh.geometry, cell, place, field.space.isCurved));
  });
  return values;
}

/** A search among curved cells is slow, so the cell whose straight self holds the point is asked first. */
function valueOnSlice(field: NodalField, { mesh, parents, lift }: Slice, point: number[]): number {
  const [polygon] = field.space.isCurved ? mesh.geometry.locator.find(point) : [];
  const guess = polygon && locateInCell(field.mesh.geometry, parents[polygon.cell], lift(point), true);
  return guess && guess.distance <= 1e-14 * Math.hypot(...lift(point)) ? field.valueIn(guess) : field.at(lift(point));
}

export function fieldSurface(field: NodalField, slice?: Slice): Surface {
  const mesh = finerMesh(slice?.mesh ?? field.mesh, isLinear(field));
  const lift = slice?.lift ?? ((point: number[]) => point);
  const arrowAt = (point: number[]): number[] | undefined => {
    const flux =
      locateAll(field.space, lift(point)).length > 0 ? (field as SteadySolution).fluxAt(lift(point)) : undefined;
    return flux && (slice?.axes.map((axis) => flux[axis]) ?? flux);
  };
  return {
    mesh: slice?.mesh ?? field.mesh,
    geometry: mesh.geometry,
    values: sampleOn(field, mesh, slice),
    label: "u",
    slice,
    arrowAt: field instanceof SteadySolution ? arrowAt : undefined,
  };
}

function sampleOn(field: NodalField, fine: Mesh, slice: Slice | undefined): Float64Array {
  if (!slice) return sample(field, fine);
  return new Float64Array(fine.pointCount).map((_, point) => valueOnSlice(field, slice, fine.point(point)));
}

export function vectorSurface(field: NodalVectorField, slice?: Slice): Surface {
  const { components } = field;
  if (components.length > field.mesh.dimension)
    throw new CovolumeError(
      "conflict",
      "plot: a stress has no picture of its own. Plot one of its components, or vonMises.",
    );
  const { mesh } = slice ?? field;
  const fine = finerMesh(mesh, isLinear(components[0]));
  const samples = components.map((component) => sampleOn(component, fine, slice));
  const arrowAt = (point: number[]): number[] | undefined => {
    const place = slice?.lift(point) ?? point;
    const vector = locateAll(components[0].space, place).length > 0 ? field.at(place) : undefined;
    return vector && (slice?.axes.map((axis) => vector[axis]) ?? vector);
  };
  return {
    mesh,
    geometry: fine.geometry,
    values: samples[0].map((_, point) => Math.hypot(...samples.map((own) => own[point]))),
    label: "magnitude",
    slice,
    arrowAt,
  };
}

const STREAMLINES = 16;

/** The speed, with streamlines that carry equal shares of the flow. Weak eddies get a few of their own. */
export function flowSurface(flow: StokesSolution, { streamlines }: PlotOptions): Surface {
  const speed = { ...vectorSurface(flow.velocity as NodalVectorField), label: "speed" };
  if (!streamlines) return speed;
  const { values } = flow.streamFunction;
  const { geometry } = flow.streamFunction.mesh;
  const [[low, high]] = boundsOf({ points: values, dimension: 1 });
  const step = (high - low) / STREAMLINES;
  const walls = boundsOf({
    points: Float64Array.from(geometry.outerFacets, (facet) => values[geometry.vertices[facet]]),
    dimension: 1,
  })[0];
  const eddies = [low, high].flatMap((extreme, end) => {
    const strength = extreme - walls[end];
    return Math.abs(strength) < step && Math.abs(strength) > 1e-5 * step
      ? [0.2, 0.7].map((share) => walls[end] + share * strength)
      : [];
  });
  const levels = [
    ...Array.from({ length: step > 0 ? STREAMLINES : 0 }, (_, index) => low + (index + 0.5) * step),
    ...eddies,
  ];
  return {
    ...speed,
    marks: (frame) => [
      {
        kind: "path",
        lines: thinned(levels.map((level) => isolines(geometry, values, level, frame))).flat(),
        stroke: "rgba(255,255,255,0.85)",
        width: 0.9,
      },
    ],
  };
}

/** By default the largest displacement is drawn as about this share of the body. */
const VISIBLE_SHARE = 0.06;

/** The stress of von Mises on the deformed body, and the outline that it had before. */
export function solidSurface(
  { displacement, vonMises }: ElasticitySolution,
  { magnify }: PlotOptions,
  slice?: Slice,
): Surface {
  const { mesh } = slice ?? displacement;
  const components = (slice?.axes ?? [0, 1]).map((axis) => displacement.components[axis] as NodalField);
  const fine = finerMesh(mesh, isLinear(vonMises as NodalField));
  const shifts = components.map((component) => sampleOn(component, fine, slice));
  const largest = shifts[0].reduce((most, x, point) => Math.max(most, Math.hypot(x, shifts[1][point])), 0);
  const size = Math.max(...boundsOf(mesh.geometry).map(([low, high]) => high - low));
  const factor = magnify ?? (largest > 0 ? Number(((VISIBLE_SHARE * size) / largest).toPrecision(1)) : 1);
  const moved = ({ geometry }: Mesh): Geometry =>
    new Geometry(
      {
        ...geometry,
        bends: undefined,
        points: geometry.points.map((own, entry) => own + factor * shifts[entry % 2][entry >> 1]),
      },
      geometry.outerFacets,
    );
  return {
    mesh: new Mesh(moved(mesh), mesh.sets),
    geometry: moved(fine),
    values: sampleOn(vonMises as NodalField, fine, slice),
    slice,
    label: "von Mises stress",
    before: factor === 0 ? undefined : mesh,
    marks: (frame) =>
      factor === 0
        ? []
        : [
            {
              kind: "path",
              lines: thinned([facetLines(fine.geometry, fine.geometry.outerFacets, frame)])[0],
              stroke: "#888888",
              width: 0.8,
              isDashed: true,
            },
            label(`displacements × ${factor}`, frame.right, frame.bottom + 36, "end", { size: 11 }),
          ],
  };
}
