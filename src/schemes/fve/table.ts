import { mapCell } from "../../mesh/mapping.js";
import { facetRule, INTERVAL, QUADRILATERAL, type Shape } from "../../mesh/shapes.js";
import type { ReferenceTable } from "../../model/scheme.js";
import type { DualCell } from "../../space/dual.js";

/** The table whose test functionals are the balances over the control volumes of `size` nodes. */
export function controlVolumeTable(shape: Shape, dual: DualCell, size: number, quadrature: number): ReferenceTable {
  const each = <Weight>(weightOf: (node: number) => Weight): Weight[] =>
    Array.from({ length: size }, (_, node) => weightOf(node));
  const piece = shape.dimension === 1 ? INTERVAL : QUADRILATERAL;
  // The pieces of a triangle are not parallelograms, so their maps add a degree.
  const pieceRule = piece.rule(shape === piece ? quadrature : quadrature + 1);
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
      pieceRule.map(({ point, weight }) => {
        const { position, determinant } = mapCell(piece, corners)(point);
        return {
          point: position as number[],
          weights: each((node) => (node === owner ? weight * (determinant as number) : 0)),
        };
      }),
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
