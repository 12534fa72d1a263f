import { type Doubles, withScope } from "../../bindings/blocks.js";
import { type Csr, eliminateKnown } from "../../bindings/generated/kernels.js";
import { inShares } from "../../bindings/team.js";
import type { Point } from "../expression/coefficient.js";
import { store } from "../expression/effects.js";
import { dot, type Expression, gather, item, multiply } from "../expression/graph.js";
import { compile, type Program } from "../expression/program.js";
import { facetMeasure } from "../mesh/cells.js";
import type { Numbering } from "../space/numbering.js";
import { nodesOnFacets, samplePoints } from "../space/space.js";
import type { Discretisation } from "./discretisation.js";

/** The unknowns that boundary values determine. */
export type Prescribed = ReadonlyMap<number, number>;

interface ValueList {
  readonly unknowns: number[];
  readonly values: Doubles;
  readonly program: Program;
}

/** A function that gives the boundary values and the given jumps of some species, at the present time. */
export function boundaryValues(species: readonly Discretisation[]): () => Prescribed {
  const lists = species.flatMap(({ model, method: { space }, numbering, resident: { scope } }) => {
    const { dimension, geometry } = model.mesh;
    const points = geometry.seams ? samplePoints(space) : space.points;
    /** `extras` has further numbers for each node, which follow its coordinates. */
    const listOf = (
      nodes: number[],
      extras: number[][],
      valueOf: (point: Point, extra: Point) => Expression,
    ): ValueList => {
      const width = dimension + (extras[0]?.length ?? 0);
      const rows = new Float64Array(width * nodes.length).map((_, entry) => {
        const [index, place] = [Math.floor(entry / width), entry % width];
        return place < dimension ? points[dimension * nodes[index] + place] : extras[index][place - dimension];
      });
      const [table, values] = [scope.doubles(rows), scope.rawDoubles(nodes.length)];
      const entries = Array.from({ length: width }, (_, entry) => gather(table, item, width, entry));
      const program = compile(scope, [
        store(values, item, valueOf(entries.slice(0, dimension), entries.slice(dimension))),
      ]);
      return { unknowns: nodes.map((node) => numbering.unknownOf[node]), values, program };
    };
    const links = [...(numbering.relations?.links.values() ?? [])];
    const jumps = [...new Set(links.flatMap(({ seam }) => seam ?? []))].flatMap((seam) => {
      const { resistance, jump } = model.interfaces[seam];
      const own = links.filter((link) => link.seam === seam);
      if (!resistance.isZero || jump.dependsOnU) return [];
      return listOf(
        own.map(({ node }) => node),
        own.map(({ sign }) => [sign]),
        (point, [sign]) => multiply(sign, jump.at(point)),
      );
    });
    const conditions = model.boundary.values.flatMap(({ facets, value }) => {
      if (facets.length === 0) return [];
      const nodes = [...new Set(nodesOnFacets(space, facets).nodes)];
      const values = listOf(nodes, [], (point) => value.at(point));
      const own = new Set(space.boundSlopes && facets);
      const slopes = space.boundSlopes?.filter(({ facet }) => own.has(facet)) ?? [];
      if (slopes.length === 0) return [values];
      const steps = slopes.map(({ direction, facet }) => [...direction, 1e-4 * facetMeasure(geometry, facet)]);
      return [
        values,
        listOf(
          slopes.map(({ node }) => node),
          steps,
          (point, [dx, dy, reach]) => dot(value.gradientAt(point, reach), [dx, dy]),
        ),
      ];
    });
    return [...conditions, ...jumps];
  });
  return () => {
    const known = new Map<number, number>();
    for (const { unknowns, values, program } of lists) {
      program(unknowns.length);
      values.view.forEach((value, index) => known.set(unknowns[index], value));
    }
    return known;
  };
}

/** Turns a system into that for the solution less `factor` times the prescribed values, where it is 0. A jump fixes no level. */
export function eliminate(
  { matrix, load, anchors }: { matrix: Csr; load: Doubles; anchors?: Doubles },
  prescribed: Prescribed,
  factor: 0 | 1,
  { relations }: Pick<Numbering, "relations"> = {},
): void {
  withScope((scope) => {
    const [known, isFixed] = [scope.doubles(matrix.size), scope.ints(matrix.size)];
    const [knownView, fixedView, anchorView] = [known.view, isFixed.view, anchors?.view ?? []];
    for (const [unknown, value] of prescribed) {
      knownView[unknown] = factor * value;
      fixedView[unknown] = 1;
      if (!relations?.links.has(unknown)) anchorView[unknown] = 1;
    }
    inShares(matrix.size, (first, end) => eliminateKnown(first, end, matrix, isFixed, known, load));
  });
}
