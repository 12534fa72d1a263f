// Programs for the values that Dirichlet conditions and given jumps have at their nodes.
import type { Doubles } from "../../bindings/blocks.js";
import type { Point, Scalar } from "../expression/coefficient.js";
import { store } from "../expression/effects.js";
import { dot, type Expression, gather, item, multiply } from "../expression/graph.js";
import { compile } from "../expression/program.js";
import { facetMeasure, facetVertices, pointOf } from "../mesh/cells.js";
import type { Rule } from "../quadrature/gauss.js";
import { nodesOnFacets, samplePoints } from "../space/space.js";
import { between } from "../space/view.js";
import type { Component } from "./dof-map.js";

export interface GivenValues {
  readonly dofs: readonly number[];
  /** At the present time. */
  evaluate(): Doubles;
}

/** `extras` has further numbers for each node, which `valueOf` gets beside its position. */
function valuesAt(
  component: Component,
  nodes: readonly number[],
  extras: readonly (readonly number[])[],
  valueOf: (position: Point, extra: Point) => Expression,
): GivenValues[] {
  if (nodes.length === 0) return [];
  const { scope, space } = component.resident;
  const { dimension, geometry } = space.mesh;
  const points = geometry.interfaces ? samplePoints(space) : space.points;
  const width = dimension + (extras[0]?.length ?? 0);
  const rows = new Float64Array(width * nodes.length).map((_, entry) => {
    const index = Math.floor(entry / width);
    const place = entry % width;
    return place < dimension ? points[dimension * nodes[index] + place] : extras[index][place - dimension];
  });
  const table = scope.doubles(rows);
  const values = scope.rawDoubles(nodes.length);
  const entries = Array.from({ length: width }, (_, entry) => gather(table, item, width, entry));
  const program = compile(scope, [store(values, item, valueOf(entries.slice(0, dimension), entries.slice(dimension)))]);
  const evaluate = (): Doubles => {
    program(nodes.length);
    return values;
  };
  return [{ dofs: nodes.map((node) => component.dofOf(node)), evaluate }];
}

function facetMeans(component: Component, facets: Int32Array, value: Scalar, rule: Rule): GivenValues[] {
  const { space } = component.unknown;
  const { geometry } = space.mesh;
  const ends = Array.from(facets, (facet) => facetVertices(geometry, facet).flatMap((end) => pointOf(geometry, end)));
  return valuesAt(component, nodesOnFacets(space, facets).nodes, ends, (_, [x0, y0, x1, y1]) =>
    dot(
      rule.map(({ weight }) => weight),
      rule.map(({ point: [share] }) => value.at(between([x0, y0], [x1, y1], share))),
    ),
  );
}

/** In a space with slopes, those along the facets are the derivatives of the value. */
function tangentialSlopes(component: Component, facets: Int32Array, value: Scalar): GivenValues[] {
  const { boundSlopes = [], mesh } = component.unknown.space;
  const own = new Set(boundSlopes.length > 0 ? facets : []);
  const slopes = boundSlopes.filter(({ facet }) => own.has(facet));
  return valuesAt(
    component,
    slopes.map(({ node }) => node),
    slopes.map(({ direction, facet }) => [...direction, 1e-4 * facetMeasure(mesh.geometry, facet)]),
    (position, [dx, dy, reach]) => dot(value.gradientAt(position, reach), [dx, dy]),
  );
}

/** Of the component with a given place in its unknown. Later values replace earlier ones. */
export function givenValuesOf(component: Component, place: number): GivenValues[] {
  const { space, dirichlet = [], facetRule, interfaces = [], fixed = [] } = component.unknown;
  const onBoundary = dirichlet.flatMap(({ facets, values: { [place]: value } }) => {
    if (!value) return [];
    if (facetRule) return facetMeans(component, facets, value, facetRule);
    const nodes = [...new Set(nodesOnFacets(space, facets).nodes)];
    return [
      ...valuesAt(component, nodes, [], (position) => value.at(position)),
      ...tangentialSlopes(component, facets, value),
    ];
  });
  const links = [...(component.block.numbering.relations?.links.values() ?? [])];
  const jumps = interfaces.flatMap(({ jump }, interfaceIndex) => {
    if (typeof jump === "string") return [];
    const own = links.filter((link) => link.interfaceIndex === interfaceIndex);
    return valuesAt(
      component,
      own.map(({ node }) => node),
      own.map(({ sign }) => [sign]),
      (position, [sign]) => multiply(sign, jump.at(position)),
    );
  });
  const single = fixed.filter((each) => each.component === place);
  const atNodes = valuesAt(
    component,
    single.map(({ node }) => node),
    single.map(({ value = 0 }) => [value]),
    (_, [value]) => value,
  );
  return [...onBoundary, ...jumps, ...atNodes];
}
