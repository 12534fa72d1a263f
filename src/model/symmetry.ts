// Bodies of revolution. Every term is weighed by the radial weight at its radius x, which leaves a plane problem.
import * as v from "valibot";
import { CovolumeError, type Warning } from "../errors/error.js";
import { check, oneOf } from "../errors/validate.js";
import { formatNumber } from "../errors/wording.js";
import { derivedScalar, type Point, type Scalar } from "../expression/coefficient.js";
import { apply, divide, type Expression, multiply } from "../expression/graph.js";
import { boundsOf, facetCentre, roundingDistance } from "../mesh/cells.js";
import type { Mesh } from "../mesh/mesh.js";
import type { Boundary } from "./boundary.js";
import { SYMMETRIES } from "./fields.js";
import type { InterfaceCondition } from "./interfaces.js";
import { mapMaterials, type Material, type Materials, type Tensor } from "./materials.js";

export type RadialWeight = (position: Point) => Expression;

export function readSymmetry(given: unknown, { geometry, dimension }: Mesh): RadialWeight | undefined {
  const symmetry = check(v.optional(oneOf(SYMMETRIES)), given, "symmetry");
  if (!symmetry) return undefined;
  if (dimension > (symmetry === "spherical" ? 1 : 2))
    throw new CovolumeError(
      "conflict",
      `symmetry "${symmetry}" needs a ${symmetry === "spherical" ? "1D" : "1D or 2D"} mesh, whose x is the radius.`,
    );
  const [[least]] = boundsOf(geometry);
  if (least < -roundingDistance(geometry))
    throw new CovolumeError(
      "invalid-mesh",
      `symmetry: x is the radius, but the mesh reaches ${formatNumber(least)}. Mesh only the half where x is at least 0.`,
    );
  return ([x]) =>
    symmetry === "spherical" ? multiply(4 * Math.PI, multiply(x, x)) : multiply(2 * Math.PI, apply("abs", x));
}

interface Terms {
  readonly materials: Materials;
  readonly boundary: Boundary;
  readonly interfaces: readonly InterfaceCondition[];
}

/** The axis has no area, so a value there holds nothing. Imposed all the same, it would spoil the solution around it. */
function offAxis({ dirichlet }: Boundary, { geometry }: Mesh, warn: (warning: Warning) => void): Boundary["dirichlet"] {
  const reach = roundingDistance(geometry);
  return dirichlet.map(({ name, facets, value }) => {
    const kept = facets.filter((facet) => facetCentre(geometry, facet)[0] > reach);
    if (kept.length < facets.length && (name !== "*" || kept.length === 0))
      warn({
        code: "unused-value",
        message: `boundary.${name}: the axis is inside the body, so a value there has no effect.`,
      });
    return { name, facets: kept, value };
  });
}

export function weighed(
  { materials, boundary, interfaces }: Terms,
  radialWeight: RadialWeight,
  mesh: Mesh,
  warn: (warning: Warning) => void,
): Terms {
  const scalar = (own: Scalar, combine = multiply): Scalar =>
    own.isZero ? own : derivedScalar((point, u) => combine(own.at(point, u), radialWeight(point)), own.dependsOnU);
  const tensor = (own: Tensor): Tensor => ({
    ...own,
    constant: undefined,
    at(point, u) {
      const value = own.at(point, u);
      const factor = radialWeight(point);
      return Array.isArray(value)
        ? value.map((row) => row.map((entry) => multiply(entry, factor)))
        : multiply(value, factor);
    },
  });
  const material = (stated: Material): Material => ({
    stated,
    diffusion: tensor(stated.diffusion),
    gradientStorage: tensor(stated.gradientStorage),
    velocity: stated.velocity.map((entry) => scalar(entry)),
    flux: stated.flux.map((entry) => scalar(entry)),
    diffusiveFlux: stated.diffusiveFlux?.map((entry) => scalar(entry)),
    advection: stated.advection.map((entry) => scalar(entry)),
    reaction: scalar(stated.reaction),
    source: scalar(stated.source),
    storage: scalar(stated.storage),
    damping: scalar(stated.damping),
  });
  const natural = boundary.natural.map(({ facets, law: { inflow, transfer, radiation, ...law } }) => ({
    facets,
    law: {
      ...law,
      inflow: inflow && scalar(inflow),
      transfer: transfer && scalar(transfer),
      radiation: radiation && scalar(radiation),
    },
  }));
  return {
    materials: mapMaterials(materials, material),
    boundary: { ...boundary, natural, dirichlet: offAxis(boundary, mesh, warn) },
    interfaces: interfaces.map((condition) => ({
      ...condition,
      resistance: scalar(condition.resistance, divide),
      fluxJump: scalar(condition.fluxJump),
    })),
  };
}
