import { checkFields } from "../errors/validate.js";
import { facetRule, type Shape } from "../mesh/shapes.js";
import { type ReferenceTable, Scheme } from "../model/scheme.js";
import type { Rule } from "../quadrature/gauss.js";
import { type Element, linearElement, linearSpace } from "../space/space.js";
import { ELEMENT_FIELDS, type ElementOptions, requireOnly } from "./options.js";

export type FemOptions = ElementOptions;

/** The test functions are the trial functions. */
function galerkinTable(shape: Shape, element: Element, quadrature: number): ReferenceTable {
  const scaled = (weight: number, values: unknown[]): number[] => values.map((value) => weight * (value as number));
  const tested = (rule: Rule): ReferenceTable["volume"] =>
    rule.map(({ point, weight }) => ({ point, weights: scaled(weight, element.values(point)) }));
  const rule = shape.rule(quadrature);
  return {
    flux: rule.map(({ point, weight }) => ({
      point,
      weights: element.gradients(point).map((gradient) => scaled(weight, gradient)),
    })),
    volume: tested(rule),
    sides: shape.sides.map((ends) =>
      tested(
        facetRule(
          ends.map((end) => shape.vertices[end]),
          quadrature,
        ),
      ),
    ),
  };
}

/**
 * Galerkin finite elements (Ciarlet, "The Finite Element Method for Elliptic Problems"): linear on intervals and
 * triangles, bilinear on quadrilaterals. Order 2 in L2 and 1 in H1. Symmetric problems give symmetric matrices.
 */
export function fem(options: FemOptions = {}): Scheme {
  const { degree, quadrature = 2 } = checkFields(ELEMENT_FIELDS, options, "fem");
  requireOnly("fem", "degree", degree, 1);
  return new Scheme("fem", options, {
    quadrature,
    spaceOn: linearSpace,
    tableOf: (shape, exactness) => galerkinTable(shape, linearElement(shape), exactness),
  });
}
