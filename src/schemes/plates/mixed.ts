// Mixed schemes for plates: Li, Chen and Wu, "Generalized Difference Methods for Differential Equations", sections 4.1 and
// 4.2. The faces on the boundary are left out of the control volumes, which makes the normal slope 0 there.
import * as v from "valibot";
import { type BlockSystem, summed, tested } from "../../assemble/blocks.js";
import { CovolumeError } from "../../errors/error.js";
import { checkFields, oneOf } from "../../errors/validate.js";
import { formatPoint } from "../../errors/wording.js";
import { divide, dot, type Expression, gather, item, multiply, negate } from "../../expression/graph.js";
import { boundsOf, facetEnd, facetMeasure, facetNormal, facetVertices, pointOf } from "../../mesh/cells.js";
import { mapNormal } from "../../mesh/mapping.js";
import { SMOOTH_TURN, unitNormal } from "../../mesh/parts.js";
import type { BendingModel } from "../../model/bending.js";
import { type Scheme, schemeFor, type Table, type VolumePoint } from "../../model/scheme.js";
import { circumcentreOf, medianDual } from "../../space/dual.js";
import { lagrangeSpace } from "../../space/elements/lagrange.js";
import type { Vector } from "../../space/space.js";
import type { CellView } from "../../space/view.js";
import { quadrature, refusal } from "../checks.js";
import { bisectorDual, requireRightAngles } from "../differences/shortley-weller.js";
import { FLUX_RULES } from "../fve/options.js";
import type { QuadratureOption } from "../options.js";
import { controlVolumeTable, SIMPLIFIED } from "../tables.js";
import { axisAcross, type BendingMethod, type BendingScheme } from "./method.js";

/** What `ciarletRaviart` and `hermannMiyoshi` take. */
export interface MixedPlateOptions extends QuadratureOption {
  readonly dual?: "barycentre" | "circumcentre";
  /** Whether the load is taken throughout each control volume, or at its node. */
  readonly load?: "integrated" | "nodal";
}

type TableOf = (view: CellView) => Table;

function readTable(options: MixedPlateOptions, name: string): TableOf {
  const { dual, load, ...given } = checkFields(
    {
      dual: v.optional(oneOf(["barycentre", "circumcentre"])),
      load: v.optional(oneOf(["integrated", "nodal"])),
      quadrature,
    },
    options,
    name,
  );
  return (view) => {
    const table = controlVolumeTable(
      view,
      medianDual(view.shape.vertices, dual === "circumcentre" ? circumcentreOf(view) : undefined),
      given.quadrature ?? 2,
    );
    return load === "nodal" ? { ...table, load: SIMPLIFIED.lumped(view, table.load) } : table;
  };
}

/** The integrals of one function over the control volumes. */
function integrals(
  view: CellView,
  entries: readonly VolumePoint[],
  valueAt: (values: Vector, position: Vector) => Expression,
): Expression[][] {
  return tested(view.element.size, 1, entries, ({ point, measure }) => {
    const { frame, values } = view.sample(point);
    return [multiply(measure ?? frame.determinant, valueAt(values, frame.position))];
  });
}

/** What flows into the control volumes of a vector that is made of gradients. */
function inflows(
  view: CellView,
  { flux }: Table,
  vectorOf: (gradientOf: (nodal: Vector) => Vector) => Vector,
): Expression[][] {
  return tested(view.element.size, 1, flux, ({ point, direction }) => {
    const { frame, gradientOf } = view.sample(point);
    return [negate(dot(mapNormal(frame, direction), vectorOf(gradientOf)))];
  });
}

/** The vertices between two simply supported facets of a curve, each with the angle by which it turns and its length. */
function bendsOf({ mesh: { geometry }, simple }: BendingModel): { vertex: number; turn: number; size: number }[] {
  const startingAt = new Map(simple.map((facet) => [geometry.vertices[facet], facet]));
  return simple.flatMap((facet) => {
    const vertex = facetEnd(geometry, facet);
    const next = startingAt.get(vertex);
    if (next === undefined) return [];
    const [[a, b], [c, d]] = [facet, next].map((own) => facetNormal(geometry, own));
    const turn = Math.atan2(a * d - b * c, a * c + b * d);
    if ((dot(unitNormal(geometry, facet, 1), unitNormal(geometry, next, 0)) as number) > SMOOTH_TURN)
      return Math.abs(turn) > 1e-9
        ? { vertex, turn, size: (facetMeasure(geometry, facet) + facetMeasure(geometry, next)) / 2 }
        : [];
    // Two equations of second order converge to another function there (the paradox of Sapondzhyan).
    if (turn < 0)
      throw refusal(
        "A mixed scheme",
        `the simply supported inner corner at ${formatPoint(pointOf(geometry, vertex))}`,
        "adini() or zienkiewicz()",
      );
    return [];
  });
}

/** @internal The unknowns are the deflection and a multiple of minus the rigidity times its Laplacian. It serves beams too. */
export function laplacianPair(model: BendingModel, tableOf: TableOf): BendingMethod {
  const { mesh, materials, clamped, simple, poisson } = model;
  const verticesOn = (facets: Iterable<number>): number[] =>
    Array.from(facets).flatMap((facet) => facetVertices(mesh.geometry, facet));
  const [bends, isClamped] = [mesh.dimension === 2 ? bendsOf(model) : [], new Set(clamped)];
  const bent = new Set(bends.map(({ vertex }) => vertex));
  const hinged = verticesOn(mesh.geometry.outerFacets.filter((facet) => !isClamped.has(facet))).filter(
    (vertex) => !bent.has(vertex),
  );
  // In the units of the deflection, the two Laplacians give the pivots.
  const unit =
    (materials.of(0).rigidity.constant ?? 1) /
    Math.max(...boundsOf(mesh.geometry).map(([low, high]) => high - low)) ** 2;
  return {
    space: lagrangeSpace(mesh, 1),
    isScaled: true,
    loadFactor: 1 / unit,
    width: 2,
    fixed: [
      ...verticesOn([...clamped, ...simple]).map((vertex) => 2 * vertex),
      ...hinged.map((vertex) => 2 * vertex + 1),
    ],
    addTerms(system: BlockSystem) {
      for (const {
        material: { rigidity, load },
        cells,
      } of materials.parts)
        system.onCells(cells, ({ view }, [[deflection, moment]]) => {
          const table = tableOf(view);
          return [
            [
              ...summed(
                integrals(view, table.load, (_, position) => multiply(1 / unit, load.at(position))),
                inflows(view, table, (gradientOf) => gradientOf(moment)),
              ),
              ...summed(
                integrals(view, table.mass, (values, position) =>
                  divide(multiply(unit, dot(values, moment)), rigidity.at(insideOf(view, position))),
                ),
                inflows(view, table, (gradientOf) => gradientOf(deflection)),
              ),
            ],
          ];
        });
      // Along a curve, no moment means that the Laplacian is (1 - poisson) times the curvature times the normal slope.
      const compliances = system.scope.doubles(
        bends.map(
          ({ turn, size }) =>
            -(unit * size * size) / ((1 - poisson) * turn * (materials.of(0).rigidity.constant as number)),
        ),
      );
      system.add(bends.length, [Int32Array.from(bent)], ([[, [moment]]]) => [
        [[0], [multiply(gather(compliances, item), moment)]],
      ]);
    },
  };
}

/** A rigidity that jumps at a node is taken on this cell's side. */
function insideOf(view: CellView, position: Vector): Vector {
  return position.map((own, axis) => dot([1 - 1e-9, 1e-9], [own, view.frameAt(view.centre).position[axis]]));
}

/** For `solvePlate`: the deflection and its Laplacian are linear on triangles. The deflection has order 2 in L2. */
export function ciarletRaviart(options: MixedPlateOptions = {}): Scheme {
  const tableOf = readTable(options, "ciarletRaviart");
  return schemeFor("solvePlate", "ciarletRaviart", options, ((model) =>
    laplacianPair(model, tableOf)) satisfies BendingScheme);
}

/** @internal With everything taken at the nodes, the pair is the classical difference scheme with mirrored ghost values. */
export function differenceTable(view: CellView): Table {
  const table = controlVolumeTable(view, bisectorDual(view), 1, FLUX_RULES["edge-midpoint"]);
  const nodal = SIMPLIFIED.lumped(view, table.load);
  return { ...table, mass: nodal, load: nodal };
}

/** For `solvePlate`: the thirteen-point differences on rectangles, which may be graded. Order 2 at the nodes. */
export function thirteenPoint(options: Record<string, never> = {}): Scheme {
  checkFields({}, options, "thirteenPoint");
  const scheme: BendingScheme = (model) => {
    requireRightAngles(model.mesh, "thirteenPoint", "ciarletRaviart()");
    return laplacianPair(model, differenceTable);
  };
  return schemeFor("solvePlate", "thirteenPoint", options, scheme);
}

/** Refuses a mesh unless neighbouring triangles form parallelograms, to second order in their size. */
function requireParallelograms({ mesh: { geometry, cellCount } }: BendingModel): void {
  const [{ vertices, points }, { opposite }] = [geometry, geometry.topology];
  const apexOf = (facet: number): number => 2 * vertices[facet - (facet % 3) + ((facet + 2) % 3)];
  let [sum, count] = [0, 0];
  for (let facet = 0; facet < opposite.length; facet++) {
    if (opposite[facet] < facet) continue;
    const [from, to, left, right] = [
      2 * vertices[facet],
      2 * facetEnd(geometry, facet),
      apexOf(facet),
      apexOf(opposite[facet]),
    ];
    const skew = Math.hypot(
      ...[0, 1].map((axis) => points[from + axis] + points[to + axis] - points[left + axis] - points[right + axis]),
    );
    [sum, count] = [
      sum +
        skew ** 2 /
          Math.max(
            facetMeasure(geometry, facet) ** 2,
            ((points[left] - points[right]) ** 2 + (points[left + 1] - points[right + 1]) ** 2) / 2,
          ),
      count + 1,
    ];
  }
  if (Math.sqrt(sum / count) > Math.min(0.2, 3 / Math.sqrt(cellCount / 2)))
    throw new CovolumeError(
      "unsupported",
      "hermannMiyoshi does not converge on this mesh: it needs a grid that is cut along one diagonal, or a smooth image of one. Use ciarletRaviart().",
    );
}

/**
 * For `solvePlate`: the deflection and its three second derivatives are linear on triangles. It has order 2 in L2 on grids
 * that are cut along one diagonal and on their smooth images. On other meshes it does not converge, and refuses them.
 */
export function hermannMiyoshi(options: MixedPlateOptions = {}): Scheme {
  const tableOf = readTable(options, "hermannMiyoshi");
  const scheme: BendingScheme = (model) => {
    const { mesh, materials, clamped, simple } = model;
    requireParallelograms(model);
    const unknownsOn = (facet: number, component: number): number[] =>
      facetVertices(mesh.geometry, facet).map((vertex) => 4 * vertex + component);
    return {
      space: lagrangeSpace(mesh, 1),
      width: 4,
      fixed: [
        ...[...clamped, ...simple].flatMap((facet) => unknownsOn(facet, 0)),
        ...simple.flatMap((facet) => unknownsOn(facet, 1 + axisAcross(model, facet, "hermannMiyoshi"))),
      ],
      addTerms(system) {
        for (const {
          material: { rigidity, load },
          cells,
        } of materials.parts)
          system.onCells(cells, ({ view }, [[deflection, xx, yy, xy]]) => {
            const table = tableOf(view);
            const shear = inflows(view, table, (gradientOf) =>
              [
                dot([1, 1], [gradientOf(xx)[0], gradientOf(xy)[1]]),
                dot([1, 1], [gradientOf(xy)[0], gradientOf(yy)[1]]),
              ].map(negate),
            );
            const slopes = [
              ([x]: Vector) => [x, 0],
              ([, y]: Vector) => [0, y],
              ([x, y]: Vector) => [multiply(0.5, y), multiply(0.5, x)],
            ];
            const curvatures = [xx, yy, xy].flatMap((own, index) =>
              summed(
                integrals(view, table.mass, (values) => negate(dot(values, own))),
                inflows(view, table, (gradientOf) => slopes[index](gradientOf(deflection))),
              ),
            );
            return [
              [
                ...summed(
                  integrals(view, table.load, (_, position) => divide(load.at(position), rigidity.at(position))),
                  shear,
                ),
                ...curvatures,
              ],
            ];
          });
      },
    };
  };
  return schemeFor("solvePlate", "hermannMiyoshi", options, scheme);
}
