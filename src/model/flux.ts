import { add, dot, type Expression, multiply, negate } from "../expression/graph.js";
import type { Material } from "./materials.js";

type Vector = readonly Expression[];

/** J = velocity u - diffusion grad u */
export function fluxOf(material: Material, position: Vector, value: Expression, gradient: Vector): Expression[] {
  const diffusion = material.diffusion.at(position, value);
  return material.velocity.map((velocity, axis) => {
    const diffusive = Array.isArray(diffusion) ? dot(diffusion[axis], gradient) : multiply(diffusion, gradient[axis]);
    return add(multiply(velocity.at(position, value), value), negate(diffusive));
  });
}
