// Which cells share their coefficients, when regions override some of them.
import type { Partition } from "../assemble/items.js";
import { CovolumeError } from "../errors/error.js";
import { check, record } from "../errors/validate.js";
import { findNamed, formatPoint, quote } from "../errors/wording.js";
import { allBelow, cellCentre, cellOfFacet, groupedBy } from "../mesh/cells.js";
import type { Mesh } from "../mesh/mesh.js";

/** Coefficients as they were given, and the cells that they hold on. */
export interface Override {
  readonly field: string;
  readonly cells: Int32Array;
  readonly given: unknown;
}

export function regionsOf(regions: unknown, mesh: Mesh): Override[] {
  return Object.entries(check(record, regions ?? {}, "regions")).map(([name, given]) => ({
    field: `regions.${name}`,
    cells: findNamed(mesh.sets.region, name, "region", "regions"),
    given,
  }));
}

/** `indexOf` gives a cell's place in `all`. Two overrides of one coefficient on a cell are refused. */
export function overlay<Material>(
  mesh: Mesh,
  base: Material,
  regions: readonly Override[],
  read: (given: unknown, field: string) => Partial<Material>,
): Partition<Material> & { readonly all: readonly Material[]; indexOf(cell: number): number } {
  if (regions.length === 0)
    return {
      all: [base],
      indexOf: () => 0,
      parts: [{ material: base, cells: undefined }],
      of: () => base,
      split: (cells) => [{ material: base, cells }],
    };

  // Each material, with the region that each of its overrides came from.
  const known = [{ material: base, owners: new Map<string, string>() }];
  const indexOf = new Int32Array(mesh.cellCount);
  for (const { field, cells, given } of regions) {
    const overrides = read(given, field);
    const name = field.replace(/^regions\./, "");
    const derived = new Map<number, number>();
    const derive = (cell: number): number => {
      const { material, owners } = known[indexOf[cell]];
      const clash = Object.keys(overrides).find((coefficient) => owners.has(coefficient));
      if (clash) {
        const place = formatPoint(cellCentre(mesh.geometry, cell));
        const both = `${quote(owners.get(clash) as string)} and ${quote(name)}`;
        throw new CovolumeError(
          "conflict",
          `regions: ${both} overlap at ${place}, and both set ${clash}. Set it in one.`,
        );
      }
      const owned = Object.keys(overrides).map((coefficient) => [coefficient, name] as const);
      derived.set(indexOf[cell], known.length);
      return known.push({ material: { ...material, ...overrides }, owners: new Map([...owners, ...owned]) }) - 1;
    };
    for (let index = 0, from = -1, to = -1; index < cells.length; index++) {
      const cell = cells[index];
      if (indexOf[cell] !== from) to = derived.get((from = indexOf[cell])) ?? derive(cell);
      indexOf[cell] = to;
    }
  }
  const split = (listed: Int32Array): Partition<Material>["parts"] => {
    if (listed.length === 1) return [{ material: known[indexOf[listed[0]]].material, cells: listed }];
    const counts = new Int32Array(known.length);
    for (let place = 0; place < listed.length; place++) counts[indexOf[listed[place]]]++;
    const parts = known.map(({ material }, index) => ({ material, cells: new Int32Array(counts[index]) }));
    for (let place = listed.length - 1; place >= 0; place--) {
      const index = indexOf[listed[place]];
      parts[index].cells[--counts[index]] = listed[place];
    }
    return parts.filter(({ cells }) => cells.length > 0);
  };
  return {
    all: known.map(({ material }) => material),
    indexOf: (cell) => indexOf[cell],
    parts: split(allBelow(mesh.cellCount)),
    of: (cell) => known[indexOf[cell]].material,
    split,
  };
}

/** The given facets, by the material of their cells. */
export function byMaterial<Own>(mesh: Mesh, materials: Partition<Own>, facets: Int32Array): Map<Own, Int32Array> {
  return groupedBy(facets, (facet) => materials.of(cellOfFacet(mesh.geometry, facet)));
}
