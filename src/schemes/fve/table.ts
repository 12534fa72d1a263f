import { mapCell } from "../../mesh/mapping.js";
import { facetRule, INTERVAL, QUADRILATERAL, type Shape } from "../../mesh/shapes.js";
import type { ReferenceTable } from "../../model/scheme.js";
import type { Rule } from "../../quadrature/gauss.js";
import { threePointRule } from "../../quadrature/triangle.js";
import type { DualCell } from "../../space/dual.js";

/** A rule on a part of a control volume, which is an interval or a quadrilateral. */
function pieceRule(shape: Shape, corners: readonly (readonly number[])[], quadrature: number): Rule {
  const piece = shape.dimension === 1 ? INTERVAL : QUADRILATERAL;
  const frameAt = mapCell(piece, corners);
  // The pieces of a triangle are not parallelograms, so their maps add a degree.
  const rule = piece.rule(shape === piece ? quadrature : quadrature + 1).map(({ point, weight }) => {
    const { position, determinant } = frameAt(point);
    return { point: position as number[], weight: weight * (determinant as number) };
  });
  return shape !== piece && quadrature === 2 ? threePointRule(rule, corners[0]) : rule;
}

/** The table whose test functionals are the balances over the control volumes of `size` nodes. */
export function controlVolumeTable(shape: Shape, dual: DualCell, size: number, quadrature: number): ReferenceTable {
  const each = <Weight>(weightOf: (node: number) => Weight): Weight[] =>
    Array.from({ length: size }, (_, node) => weightOf(node));
  return {
    flux: dual.faces.flatMap(({ from, to, corners, normal }) =>
      facetRule(corners, quadrature).map(({ point, weight }) => ({
        point,
        weights: each((node) =>
          normal.map((component) => (Number(node === to) - Number(node === from)) * weight * component),
        ),
      })),
    ),
    volume: dual.volumes.flatMap(({ node: owner, corners }) =>
      pieceRule(shape, corners, quadrature).map(({ point, weight }) => ({
        point,
        weights: each((node) => (node === owner ? weight : 0)),
      })),
    ),
    sides: dual.sides.map((parts) =>
      parts.flatMap(({ node: owner, corners, share }) =>
        facetRule(corners, quadrature).map(({ point, weight }) => ({
          point,
          weights: each((node) => (node === owner ? share * weight : 0)),
        })),
      ),
    ),
  };
}
