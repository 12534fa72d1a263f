import type { Unknown } from "../expression/context.js";
import { add, dot, type Expression, multiply, subtract } from "../expression/graph.js";
import type { Material } from "./materials.js";

type Vector = readonly Expression[];

/** The part of J that has no gradient: velocity u + flux. */
export function carriedBy(
  { velocity, flux }: Material,
  position: Vector,
  value: Expression,
  all: Unknown = value,
): Expression[] {
  return velocity.map((speed, axis) => add(multiply(speed.at(position, all), value), flux[axis].at(position, all)));
}

export function applyTensor(tensor: Expression | Expression[][], vector: Vector): Expression[] {
  return Array.isArray(tensor)
    ? tensor.map((row) => dot(row, vector))
    : vector.map((component) => multiply(tensor, component));
}

/** J = velocity u + flux - diffusion grad u. In a system, `all` has the value of each species. */
export function fluxOf(
  material: Material,
  position: Vector,
  value: Expression,
  gradient: Vector,
  all: Unknown = value,
): Expression[] {
  const diffusive = applyTensor(material.diffusion.at(position, all), gradient);
  return carriedBy(material, position, value, all).map((carried, axis) =>
    add(subtract(carried, diffusive[axis]), material.diffusiveFlux?.[axis].at(position, all) ?? 0),
  );
}
