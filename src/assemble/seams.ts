// What interfaces mean for the unknowns.
import { CovolumeError } from "../errors/error.js";
import type { Scalar } from "../expression/coefficient.js";
import { allBelow, cellMeasure, cellOfFacet } from "../mesh/cells.js";
import { isContinuous, type Seam } from "../model/interfaces.js";
import type { Model } from "../model/model.js";
import { type Numbering, numberUnknowns } from "../space/numbering.js";
import { mixingOf, type Pair, relate } from "../space/relations.js";
import { cellNodes, cellsTouching, facetNodes, type Space } from "../space/space.js";
import type { Discretisation } from "./discretisation.js";

/** A piece below this share of its cell is a sliver, and so is one below this share of the whole resistance. */
const SLIVER = 1e-4;
const LEAST_RESISTANCE = 1e-10;

/** The nodes of a plus facet, in the order of those of its partner, which runs the other way. */
export function partnerNodes(space: Space, facet: number): number[] {
  const nodes = facetNodes(space, facet);
  const ends = space.hasIdleVertices ? 0 : space.mesh.dimension;
  return [...nodes.slice(0, ends).reverse(), ...nodes.slice(ends).reverse()];
}

function pairsOf(space: Space, { minus, plus }: Seam, seam: number): Pair[] {
  return Array.from(minus).flatMap((facet, index) => {
    const partners = partnerNodes(space, plus[index]);
    return facetNodes(space, facet).map((node, place): Pair => ({ nodes: [node, partners[place]], seam }));
  });
}

/** The resistance of a cell, where its diffusion is a known number. */
function resistanceOf({ materials, mesh }: Model, cell: number): number {
  const diffusion = (materials.of(cell).diffusion as Partial<Scalar>).constant;
  return diffusion ? cellMeasure(mesh.geometry, cell) / diffusion : NaN;
}

function sliverPairs(space: Space, model: Model): Pair[] {
  const {
    pieces,
    mesh: { geometry, cellCount },
  } = model;
  const { points, vertices } = geometry;
  let total = 0;
  for (const { material, cells = allBelow(cellCount) } of pieces.length > 0 ? model.materials.parts : []) {
    const diffusion = (material.diffusion as Partial<Scalar>).constant;
    for (let index = 0; diffusion && index < cells.length; index++)
      total += (points[vertices[2 * cells[index] + 1]] - points[vertices[2 * cells[index]]]) / diffusion;
  }
  return pieces.flatMap((cells) => {
    const whole = cells.reduce((sum, cell) => sum + cellMeasure(geometry, cell), 0);
    return cells
      .filter(
        (cell) => cellMeasure(geometry, cell) < SLIVER * whole || resistanceOf(model, cell) < LEAST_RESISTANCE * total,
      )
      .flatMap((cell) => {
        const [first, ...others] = cellNodes(space, cell).filter((node) => !space.slaves?.has(node));
        return others.map((node): Pair => ({ nodes: [first, node] }));
      });
  });
}

export function numberModel(model: Model, space: Space): Numbering {
  const { interfaces, boundary } = model;
  const pairsWhere = (test: (seam: Seam) => boolean): Pair[] =>
    interfaces.flatMap((seam, index) => (test(seam) ? pairsOf(space, seam, index) : []));
  const nodesOf = (lists: Int32Array[]): number[] =>
    lists.flatMap((facets) => Array.from(facets).flatMap((facet) => facetNodes(space, facet)));
  const merged = pairsWhere(isContinuous).map(({ nodes }) => nodes);
  const pairs = [
    ...pairsWhere((seam) => seam.resistance.isZero && !isContinuous(seam)),
    ...pairsWhere(({ resistance }) => !resistance.isZero),
    ...sliverPairs(space, model),
  ];
  if (interfaces.length === 0 && !space.slaves) return numberUnknowns(space, boundary.periodic);
  const periodic = nodesOf(boundary.periodic.flatMap(({ low, high }) => [low, high]));
  const onSeams = new Set(pairsWhere(() => true).flatMap(({ nodes }) => nodes));
  if (periodic.some((node) => onSeams.has(node)))
    throw new CovolumeError("unsupported", "interfaces must not end on a periodic side.");
  const numbering = numberUnknowns(space, boundary.periodic, merged);
  const relations = relate(
    space,
    numbering,
    pairs,
    [...nodesOf(boundary.values.map(({ facets }) => facets)), ...periodic],
    merged.flat(),
  );
  return { ...numbering, isIdentity: false, relations };
}

/** The sets of unknowns that meet in an equation, besides those of plain cells. */
export function couplingsOf({ model, numbering, resident: { space } }: Discretisation): number[][] {
  if (!numbering.relations) return [];
  const ofCells = Array.from(cellsTouching(space, numbering.relations.expansions.keys()), (cell) =>
    cellNodes(space, cell),
  );
  const ofSeams = model.interfaces.flatMap(({ minus, plus }) =>
    Array.from(minus, (facet, index) => [
      ...cellNodes(space, cellOfFacet(model.mesh.geometry, facet)),
      ...facetNodes(space, plus[index]),
    ]),
  );
  return [...ofCells, ...ofSeams].map((nodes) => mixingOf(numbering, nodes).unknowns);
}

/** The jumps across interfaces without resistance. One that `isLaw` has the law for its equation; the others are prescribed. */
export function rigidLinks({
  model,
  numbering,
}: Discretisation): { unknown: number; node: number; sign: number; seam: Seam; isLaw: boolean }[] {
  return [...(numbering.relations?.links ?? [])].flatMap(([unknown, { node, sign, seam: index }]) => {
    const seam = index === undefined ? undefined : model.interfaces[index];
    return seam?.resistance.isZero ? { unknown, node, sign, seam, isLaw: seam.jump.dependsOnU } : [];
  });
}

export function setInitialJumps({ model, numbering }: Discretisation, state: Float64Array): void {
  for (const [unknown, { seam, sign }] of numbering.relations?.links ?? []) {
    const jump = seam === undefined ? undefined : model.interfaces[seam].initialJump;
    if (jump !== undefined) state[unknown] = sign * jump;
  }
}
