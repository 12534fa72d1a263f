// The scalar equation as a law at a point:
//
//     d/dt (storage u - div(gradientStorage grad u)) + div J + advection . grad u + reaction u = source,
//     J = velocity u + flux - diffusion grad u.
//
// Its Picard split lags the u in each coefficient.
import type { Scalar } from "../../expression/coefficient.js";
import { formula } from "../../expression/formula.js";
import { add, apply, dot, type Expression, length, multiply, negate, subtract } from "../../expression/graph.js";
import type { BoundaryLaw, Law, PointState } from "../../form/law.js";
import type { Exclusion } from "../../form/local-form.js";
import type { NaturalCondition } from "../../model/boundary.js";
import { applyTensor } from "../../model/flux.js";
import { isZero, type Material, type Tensor } from "../../model/materials.js";
import { carriedFlux, engquistOsher } from "../../model/numerical-fluxes.js";
import type { FittedSpecies } from "../../model/scheme.js";
import type { Vector } from "../../space/space.js";

export type OwnEquation = Pick<FittedSpecies, "unknowns" | "own">;

/** What the laws of one species read at a point. */
class Reading {
  constructor(
    private readonly equation: OwnEquation,
    private readonly at: PointState,
  ) {}

  get u(): Expression {
    return this.at.value(this.equation.unknowns[this.equation.own])[0];
  }

  get gradient(): Vector {
    return this.at.gradient(this.equation.unknowns[this.equation.own])[0];
  }

  /** Of all species. */
  get lagged(): Vector {
    return this.equation.unknowns.map((unknown) => this.at.lagged(unknown)[0]);
  }

  readonly scalar = (coefficient: Scalar | undefined): Expression =>
    coefficient?.at(this.at.position, coefficient.dependsOnU ? this.lagged : undefined) ?? 0;

  /** coefficient u */
  times(coefficient: Scalar): Expression {
    return coefficient.isZero ? 0 : multiply(this.scalar(coefficient), this.u);
  }

  /** velocity u + flux */
  carried({ velocity, flux }: Material): Vector {
    return velocity.map((speed, axis) => add(this.times(speed), this.scalar(flux[axis])));
  }

  /** -tensor grad u */
  diffused(tensor: Tensor): Vector {
    if (tensor.isZero) return this.at.position.map(() => 0);
    const value = tensor.at(this.at.position, tensor.dependsOnU ? this.lagged : undefined);
    return applyTensor(value, this.gradient).map(negate);
  }
}

/** A velocity piles a constant up, and advection changes the total. */
export function exclusionsOf({ velocity, flux, advection }: Material): Exclusion["side"][] {
  const isCarried = !isZero(velocity) || flux.some(({ dependsOnU }) => dependsOnU);
  return [...(isCarried ? ["right" as const] : []), ...(isZero(advection) ? [] : ["left" as const])];
}

/** Terms whose coefficients are 0 are left out. */
export function scalarLaw(equation: OwnEquation, material: Material): Law {
  const { diffusion, diffusiveFlux, velocity, flux, advection, reaction, source, storage, gradientStorage } = material;
  const term = <Value>(
    isAbsent: boolean,
    valueOf: (reading: Reading) => Value,
  ): ((at: PointState) => Value[]) | undefined => (isAbsent ? undefined : (at) => [valueOf(new Reading(equation, at))]);
  return {
    stored: term(storage.isZero, (at) => at.times(storage)),
    storedFlux: term(gradientStorage.isZero, (at) => at.diffused(gradientStorage)),
    flux: term(diffusion.isZero && !diffusiveFlux && isZero([...velocity, ...flux]), (at) => {
      const diffused = at.diffused(diffusion);
      return at
        .carried(material)
        .map((carried, axis) => add(carried, diffused[axis], at.scalar(diffusiveFlux?.[axis])));
    }),
    advection: term(isZero(advection), (at) => dot(advection.map(at.scalar), at.gradient)),
    reaction: term(reaction.isZero, (at) => at.times(reaction)),
    source: term(source.isZero, (at) => at.scalar(source)),
  };
}

/** The upwind flux through an open facet, outside which u is `upstream`. Advection takes its difference from u. */
function upwindFlux(
  equation: OwnEquation,
  material: Material,
  at: PointState,
  normal: Vector,
  upstream: Scalar,
  scale: Expression,
): Expression {
  const reading = new Reading(equation, at);
  const { u } = reading;
  const outside = reading.scalar(upstream);
  const drift = apply("min", dot(material.advection.map(reading.scalar), normal), 0);
  const advected = multiply(drift, subtract(outside, u));
  if (isZero(material.flux) && !material.velocity.some(({ dependsOnU }) => dependsOnU)) {
    const speed = dot(material.velocity.map(reading.scalar), normal);
    return formula`max(${speed}, 0)*${u} + min(${speed}, 0)*${outside} + ${advected}`;
  }
  const { lagged } = reading;
  const flux = carriedFlux(material, at.position, normal, lagged, { own: equation.own, scale });
  return add(engquistOsher(flux, lagged[equation.own], outside), advected);
}

/** The Neumann and Robin terms, J . n = transfer (u - ambient) - inflow, and what the flow carries through an open facet. */
export function boundaryLaw(
  equation: OwnEquation,
  material: Material,
  law: NaturalCondition,
  scale: Expression,
): BoundaryLaw {
  const { transfer, ambient, inflow, open, upstream, incoming } = law;
  return (at, normal) => {
    const reading = new Reading(equation, at);
    const robin = transfer ? multiply(reading.scalar(transfer), subtract(reading.u, reading.scalar(ambient))) : 0;
    const given = multiply(length(normal), subtract(robin, reading.scalar(inflow)));
    const manufactured = incoming ? dot(normal, incoming(material, at.position)) : 0;
    const carried = upstream
      ? upwindFlux(equation, material, at, normal, upstream, scale)
      : dot(open ? reading.carried(material) : [], normal);
    return [add(given, carried, negate(manufactured))];
  };
}
