// The terms of one species: on cells, on boundary facets and at points.
import type { Items, Term } from "../../assemble/items.js";
import { dot, multiply, negate } from "../../expression/graph.js";
import { addLaw, addPointSource, addStored, type CellItem, type Law } from "../../form/law.js";
import type { LocalForm } from "../../form/local-form.js";
import type { Table } from "../../form/table.js";
import type { NaturalCondition } from "../../model/boundary.js";
import { type Material, materialOf } from "../../model/materials.js";
import { byMaterial } from "../../model/regions.js";
import type { FittedSpecies, ScalarForm, SchemeTable, Selection } from "../../model/scheme.js";
import { SIMPLIFIED } from "../../schemes/tables.js";
import { locate } from "../../space/probe.js";
import type { CellView } from "../../space/view.js";
import { exchangeTable } from "./exchange.js";
import { interfaceTerms } from "./interfaces.js";
import { withKirchhoffMean } from "./kirchhoff.js";
import { boundaryLaw, exclusionsOf, type OwnEquation, scalarLaw } from "./law.js";
import { surfaceTerms } from "./surface.js";

export const ALL_TERMS: Selection = { convection: true, rest: true };

function selected(material: Material, { convection, rest }: Selection): Material {
  if (convection && rest) return material;
  const { velocity, flux, advection, diffusion, diffusiveFlux, reaction, source } = material;
  return materialOf(velocity.length, {
    ...(convection && { velocity, flux, advection }),
    ...(rest && { diffusion, diffusiveFlux, reaction, source }),
  });
}

function selectedLaw(
  { open, upstream, ...others }: NaturalCondition,
  { convection, rest }: Selection,
): NaturalCondition | undefined {
  return rest || (convection && open) ? { ...(rest && others), ...(convection && { open, upstream }) } : undefined;
}

function scalarForm(form: LocalForm, { unknowns, own }: OwnEquation): ScalarForm {
  const unknown = unknowns[own];
  return {
    own,
    scale: form.scale,
    add: (tests, trial, quantity) => form.add(unknown, tests, [multiply(quantity, form.sample(unknown, trial)[0])]),
    addSource: (tests, quantity) => form.add(unknown, tests, [negate(quantity)]),
    excludeConstants: (reaction) => form.excludeConstants(unknown, ["right", "left"], reaction),
    unknowns: (trial) => unknowns.map((each) => form.lagged(form.sample(each, trial)[0])),
  };
}

/** The spatial terms of a cell: first those that the scheme takes in its own way, then the law of the rest. */
export function addScalarCell(item: CellItem, equation: OwnEquation, material: Material, table: SchemeTable): void {
  const rest = table.special?.(scalarForm(item.form, equation), material) ?? material;
  const law = {
    ...scalarLaw(equation, { ...rest, diffusiveFlux: material.diffusiveFlux }),
    exclusions: exclusionsOf(material),
  };
  addLaw(item, equation.unknowns[equation.own], law, table);
}

function tableOf({ method, exchange }: FittedSpecies, view: CellView, material: Material): SchemeTable {
  const table = method.tableOf(view, method.quadrature, material);
  return exchange ? exchangeTable(table, view, material, exchange.leader) : table;
}

/** Whether the nodes are the vertices, and the caller has left some options of the scheme to us. */
function hasOpenChoices({ model, method: { space } }: FittedSpecies, options: readonly string[]): boolean {
  return (
    space.nodes === model.mesh.geometry.vertices && options.every((name) => model.scheme?.options[name] === undefined)
  );
}

export function cellTerms(items: Items, species: FittedSpecies, selection = ALL_TERMS): Term[] {
  if (species.model.surface) {
    const material = species.model.materials.of(0);
    const law = scalarLaw(species, selected(material, selection));
    return surfaceTerms(items, species, law, (view) => tableOf(species, view, material));
  }
  const takesMean = hasOpenChoices(species, ["quadrature", "flux"]);
  return items.onParts(species.unknowns[species.own], species.model.materials, (item, material) => {
    const terms = selected(material, selection);
    const isAveraged = takesMean && terms.diffusion.usesOwnValue;
    const diffusion = isAveraged
      ? withKirchhoffMean(terms.diffusion, scalarForm(item.form, species), item.view)
      : terms.diffusion;
    addScalarCell(item, species, { ...terms, diffusion }, tableOf(species, item.view, material));
  });
}

export function pointTerms(items: Items, { model, method, unknowns, own }: FittedSpecies): Term[] {
  return model.pointSources.flatMap(({ at, rate }) => {
    const { cell, reference } = locate(method.space, at, undefined, "pointSources");
    return items.onCells(unknowns[own], Int32Array.of(cell), (item) =>
      addPointSource(item, unknowns[own], reference, ({ position, lagged }) => [
        rate.at(
          position,
          unknowns.map((each) => lagged(each)[0]),
        ),
      ]),
    );
  });
}

function neumannTerms(items: Items, species: FittedSpecies, selection: Selection): Term[] {
  const { model, unknowns, own } = species;
  return model.boundary.natural.flatMap(({ facets, law: whole }) => {
    const law = selectedLaw(whole, selection);
    if (!law) return [];
    return [...byMaterial(model.mesh, model.materials, facets)].flatMap(([material, chosen]) =>
      items.onBoundary(unknowns[own], chosen, boundaryLaw(species, material, law, items.dofs.scale), (view) =>
        tableOf(law.open ? { ...species, exchange: undefined } : species, view, material),
      ),
    );
  });
}

/** The tests of slopes do not vanish where there are Dirichlet values, and so take the flux of the trial function. */
function slopeTerms(items: Items, species: FittedSpecies, fluxOf: (material: Material) => Law["flux"]): Term[] {
  const { model, method, unknowns, own } = species;
  if (method.space.valueCount === method.space.nodeCount) return [];
  const parts = model.boundary.dirichlet.flatMap(({ facets }) => [...byMaterial(model.mesh, model.materials, facets)]);
  return parts.flatMap(([material, facets]) => {
    const flux = fluxOf(material);
    const ofSlopes = (view: CellView): Pick<Table, "sides"> => ({
      sides: tableOf(species, view, material).sides.map((side) =>
        side.map((entry) => ({ ...entry, weights: entry.weights.filter(([test]) => test >= view.element.valueCount) })),
      ),
    });
    return flux ? items.onBoundary(unknowns[own], facets, (at, normal) => [dot(flux(at)[0], normal)], ofSlopes) : [];
  });
}

/** Those on the cells, and all others. */
export function spatialTerms(items: Items, species: FittedSpecies, selection = ALL_TERMS): Term[][] {
  const others = [
    ...neumannTerms(items, species, selection),
    ...slopeTerms(items, species, (material) => scalarLaw(species, selected(material, selection)).flux),
    ...(selection.rest ? [...pointTerms(items, species), ...interfaceTerms(items, species)] : []),
    ...(species.method.extension?.terms(items, species, selection) ?? []),
  ];
  return [cellTerms(items, species, selection), others];
}

/** With a steep stored amount, or a diffusion that vanishes with u, a consistent mass would make u oscillate ahead of a front. */
function hasFronts({ stored, capacity, diffusion }: Material): boolean {
  return Boolean((stored ?? capacity)?.dependsOnU) || Boolean(diffusion.vanishesWithU);
}

/** Those under the time derivative, for the storage of each material or what `change` puts in its place. */
export function storedTerms(items: Items, species: FittedSpecies, change = (material: Material) => material): Term[][] {
  const unknown = species.unknowns[species.own];
  if (species.model.surface) {
    const material = species.model.materials.of(0);
    const { stored } = scalarLaw(species, change(material));
    return [
      surfaceTerms(items, species, { reaction: stored }, (view) =>
        tableOf({ ...species, exchange: undefined }, view, material),
      ),
    ];
  }
  const isLumped =
    hasOpenChoices(species, ["mass"]) && species.model.materials.parts.some(({ material }) => hasFronts(material));
  const inCells = items.onParts(unknown, species.model.materials, (item, material) => {
    const table = tableOf(species, item.view, material);
    const storage = isLumped ? SIMPLIFIED.lumped(item.view, table.advection) : table.storage;
    addStored(item, unknown, scalarLaw(species, change(material)), { ...table, storage });
  });
  return [inCells, slopeTerms(items, species, (material) => scalarLaw(species, change(material)).storedFlux)];
}
