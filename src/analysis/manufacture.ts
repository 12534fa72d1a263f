// The method of manufactured solutions: the data of a problem are replaced by those that make a given function solve it.
import { CovolumeError } from "../errors/error.js";
import { atLeast, AXES, type Point, readScalar, type Scalar } from "../expression/coefficient.js";
import type { Unknown } from "../expression/context.js";
import { differentiate } from "../expression/differentiate.js";
import {
  add,
  checked,
  dot,
  type Expression,
  inOrder,
  multiply,
  negate,
  substitute,
  subtract,
  variable,
} from "../expression/graph.js";
import type { NaturalCondition } from "../model/boundary.js";
import { applyTensor, carriedBy, fluxOf } from "../model/flux.js";
import { mapMaterials, type Material } from "../model/materials.js";
import type { Model } from "../model/model.js";

const FINITE = atLeast(-Number.MAX_VALUE, "the source that is derived from exact", "finite");

function sourceFor(material: Material, exact: Scalar, dimension: number, isSteady: boolean): Scalar {
  const point = AXES.slice(0, dimension).map((axis) => variable(axis));
  const value = exact.at(point);
  const gradient = exact.gradientAt(point, 0);
  const flux = fluxOf(material, point, value, gradient);
  const stored = isSteady
    ? []
    : [
        multiply(material.storage.at(point, value), value),
        ...applyTensor(material.gradientStorage.at(point, value), gradient),
      ];
  if (inOrder([...flux, ...stored, value]).some(({ kind }) => kind === "call")) {
    const message =
      "converge: to derive the source, exact, storage and the terms of J must be numbers or expressions, not functions.";
    throw new CovolumeError("unsupported", message);
  }
  const source = add(
    ...stored.map((term, index) =>
      differentiate(index === 0 ? term : negate(differentiate(term, AXES[index - 1])), "t"),
    ),
    ...flux.map((component, axis) => differentiate(component, AXES[axis])),
    dot(
      material.advection.map((component) => component.at(point, value)),
      gradient,
    ),
    multiply(material.reaction.at(point, value), value),
  );
  const at = (place: Point): Expression =>
    checked(substitute(source, { x: place[0], y: place[1], z: place[2] }), FINITE, place);
  return withDeparture(material.source, exact, at);
}

/** `derived`, plus how far `stated` departs from its value at the exact solution: what is nonlinear stays so. */
function withDeparture(stated: Scalar, exact: Scalar, derived: (point: Point) => Expression): Scalar {
  const departure = (point: Point, u?: Unknown): Expression =>
    stated.dependsOnU ? subtract(stated.at(point, u), stated.at(point, exact.at(point))) : 0;
  return { ...stated, isZero: false, constant: undefined, at: (point, u) => add(derived(point), departure(point, u)) };
}

/** A law of the same kind, with the inflow that `exact` needs. */
function lawFor({ transfer, ambient, inflow, open, upstream }: NaturalCondition, exact: Scalar): NaturalCondition {
  return {
    transfer,
    open,
    upstream: upstream && exact,
    ambient: ambient && withDeparture(ambient, exact, (point) => exact.at(point)),
    inflow: inflow && withDeparture(inflow, exact, () => 0),
    incoming(material, point) {
      const value = exact.at(point);
      const flux = fluxOf(material, point, value, exact.gradientAt(point, 0));
      const carried = carriedBy(material, point, value);
      return flux.map((component, axis) => subtract(open ? carried[axis] : 0, component));
    },
  };
}

/** Each boundary keeps its kind of condition. If the problem names none, the whole boundary gets values. */
export function manufacture(model: Model, given: unknown): { model: Model; exact: Scalar } {
  const { mesh, materials, boundary } = model;
  const exact = readScalar(
    given,
    { dimension: mesh.dimension, parameters: model.parameters, time: model.clock },
    "exact",
  );
  const isUnstated = boundary.dirichlet.length + boundary.natural.length === 0;
  const values = isUnstated ? [{ name: "*", facets: boundary.closed }] : boundary.dirichlet;
  const fluxes = isUnstated ? [] : [...boundary.natural, { facets: boundary.closed, law: {} }];
  const derived: Model = {
    ...model,
    system: () => [derived],
    materials: mapMaterials(materials, (material) => ({
      ...material,
      source: sourceFor(material, exact, mesh.dimension, !model.clock),
    })),
    pointSources: [],
    on: (other) => manufacture(model.on(other), given).model,
    boundary: {
      ...boundary,
      dirichlet: values.map((condition) => ({ ...condition, value: exact })),
      natural: fluxes.map(({ facets, law }) => ({ facets, law: lawFor(law, exact) })),
      closed: new Int32Array(0),
    },
  };
  return { model: derived, exact };
}
