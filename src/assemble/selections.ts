// The ways in which steppers split the terms of a problem.
import { type Material, materialOf } from "../model/materials.js";
import type { Selection } from "./discretisation.js";

function only(pick: (material: Material) => Partial<Material>): Selection {
  return {
    material: (material) => materialOf(material.velocity.length, pick(material)),
    law: () => undefined,
    hasPointSources: false,
  };
}

export const NO_TERMS = only(() => ({}));
export const STORAGE = {
  ...only(({ storage, gradientStorage }) => ({ reaction: storage, diffusion: gradientStorage })),
  isStored: true,
};
export const DAMPING = { ...only(({ damping }) => ({ reaction: damping })), isStored: true };

export const CONVECTION: Selection = {
  ...only(({ velocity, flux, advection }) => ({ velocity, flux, advection })),
  law: ({ open, upstream }) => (open && { open, upstream }) || undefined,
};

export const ALL_BUT_CONVECTION: Selection = {
  ...only(({ diffusion, reaction, source }) => ({ diffusion, reaction, source })),
  law: (law) => ({ ...law, open: undefined, upstream: undefined }),
  hasPointSources: true,
};
