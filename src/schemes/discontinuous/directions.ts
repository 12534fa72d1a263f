// Which way the flow runs along each axis, in each cell.
import { AXES, evaluateAt } from "../../expression/coefficient.js";
import { dependsOn } from "../../expression/differentiate.js";
import { add, type Expression, variable } from "../../expression/graph.js";
import { allBelow, cellCentre } from "../../mesh/cells.js";
import type { Material, Materials } from "../../model/materials.js";
import type { Model } from "../../model/model.js";
import { carriedFlux } from "../../model/numerical-fluxes.js";
import type { Vector } from "../../space/space.js";
import { grouped } from "./items.js";

export interface Directions {
  /** The materials, split so that the flow has one sign along each axis in each. */
  readonly materials: Materials;
  /** 1 or -1 for each axis; 1 where nothing flows. For a material that was not split, that of its first cell. */
  signsOf(material: Material): number[];
  /** Whether the flow is known to depend on neither t nor u. */
  readonly isFixed: boolean;
}

/** Shares of a cell, mirrored if the sign is negative, and ascending. */
export function towards(sign: number, shares: readonly number[]): number[] {
  return sign > 0 ? [...shares] : shares.map((share) => 1 - share).reverse();
}

export function directionsOf({
  mesh: { geometry, dimension, cellCount },
  materials,
  clock,
  system,
}: Model): Directions {
  const speedOf = (material: Material, point: Vector, axis: number, u: Expression): Expression => {
    const all = system().map(() => u);
    const { slope } = carriedFlux(
      material,
      point,
      point.map((_, along) => Number(along === axis)),
      all,
      { own: 0, scale: 1 },
    )(u);
    return add(slope, material.advection[axis].at(point, all));
  };
  const reads = clock?.reads;
  const u = variable("u");
  const signs = new Map<Material, number[]>();
  const indexOf = new Int32Array(cellCount);
  const parts = materials.parts.flatMap(({ material, cells = allBelow(cellCount) }) => {
    const isUniform = [...material.velocity, ...material.flux, ...material.advection].every(
      ({ constant }) => constant !== undefined,
    );
    const centres = Float64Array.from(
      Array.from(isUniform ? cells.subarray(0, 1) : cells).flatMap((cell) => cellCentre(geometry, cell)),
    );
    const speeds = material.velocity.map((_, axis) =>
      evaluateAt({ at: (point) => speedOf(material, point, axis, 1) }, centres, dimension),
    );
    const signsAt = (index: number): number[] => speeds.map((values) => (values[isUniform ? 0 : index] < 0 ? -1 : 1));
    signs.set(material, signsAt(0));
    return (isUniform ? [allBelow(cells.length)] : grouped(cells.keys(), (index) => signsAt(index).join())).map(
      (group) => {
        const own = { ...material };
        signs.set(own, signsAt(group[0]));
        return { material: own, cells: group.map((index) => cells[index]) };
      },
    );
  });
  parts.forEach(({ cells }, index) => cells.forEach((cell) => (indexOf[cell] = index)));
  const point = AXES.slice(0, dimension).map((name) => variable(name));
  return {
    signsOf: (material) => signs.get(material) ?? signs.values().next().value ?? [],
    isFixed:
      clock?.reads === reads &&
      !parts.some(({ material }) =>
        dependsOn(
          point.map((_, axis) => speedOf(material, point, axis, u)),
          [u],
        ),
      ),
    materials: {
      ...materials,
      parts,
      of: (cell) => parts[indexOf[cell]].material,
      split: (listed) =>
        grouped(listed, (cell) => indexOf[cell]).map((cells) => ({
          material: parts[indexOf[cells[0]]].material,
          cells,
        })),
    },
  };
}
