// An equation as a law at a point, and its weak form on one cell or facet.
import { CovolumeError } from "../errors/error.js";
import { factoredDot, type Expression, inOrder, multiply, negate, subtract } from "../expression/graph.js";
import type { Jet } from "../expression/jet.js";
import { remembered } from "../expression/remembered.js";
import { type Frame, mapGradient, mapNormal } from "../mesh/mapping.js";
import type { Basis, Vector } from "../space/space.js";
import type { CellView } from "../space/view.js";
import type { Exclusion, LocalForm, Role } from "./local-form.js";
import { type Table, type VolumePoint, weightsOf } from "./table.js";
import type { Unknown } from "./unknown.js";

/** The unknowns at a point. Each has an entry for each of its components. */
export interface PointState {
  readonly position: Vector;
  value(unknown: Unknown): Vector;
  gradient(unknown: Unknown): readonly Vector[];
  /** The value, as a coefficient: Picard's method takes it from the last iterate. */
  lagged(unknown: Unknown): Vector;
  /** Under the time derivative: the integral of factor d(value) along the straight way from the start of the step. */
  overStep(factor: Expression, value: Expression): Expression;
}

/**
 *     d/dt (stored + div storedFlux) + div flux + advection + reaction = source
 *
 * for each component of one unknown. All may depend on all unknowns and their gradients. Advection and reaction could
 * stand in the source; they are apart because some schemes integrate them by rules of their own.
 */
export interface Law {
  stored?(at: PointState): Vector;
  storedFlux?(at: PointState): readonly Vector[];
  flux?(at: PointState): readonly Vector[];
  advection?(at: PointState): Vector;
  reaction?(at: PointState): Vector;
  source?(at: PointState): Vector;
  /** The null spaces that flux and advection exclude the constants from, if their derivatives would not tell. */
  readonly exclusions?: readonly Exclusion["side"][];
}

/** A Neumann or Robin term: flux . normal, for an outward normal that is as long as its facet is large. */
export type BoundaryLaw = (at: PointState, normal: Vector) => Vector;

/** A cell, or a batch of them, whose residual is being written. */
export interface CellItem {
  readonly form: LocalForm;
  /** Unknowns that have the same nodes have the same view. */
  viewOf(unknown: Unknown): CellView;
}

type State = PointState & { readonly frame: Frame };

/** The state at a point of a table. Nothing is sampled before a law asks for it. */
function stateAt({ form, viewOf }: CellItem, view: CellView, entry: VolumePoint, basis?: Basis): State {
  const { point, position, node } = entry;
  const frame = view.elementMapAt(point);
  const jetsOn = (own: CellView): Jet[] => ((own === view && basis) || own.basis)(point);
  const value = remembered((unknown: Unknown) => {
    const own = viewOf(unknown);
    const isNodal = node !== undefined && own === view;
    return form.sample(unknown, isNodal ? view.unit(node) : jetsOn(own).map((jet) => jet.value));
  });
  const gradient = remembered((unknown: Unknown) => {
    const jets = jetsOn(viewOf(unknown));
    const slopes = point.map((_, axis) =>
      form.sample(
        unknown,
        jets.map(({ slope }) => slope[axis]),
        false,
      ),
    );
    return slopes[0].map((_, component) =>
      mapGradient(
        frame,
        slopes.map((slope) => slope[component]),
      ),
    );
  });
  const lagged = remembered((unknown: Unknown) => value(unknown).map((own) => form.lagged(own)));
  return {
    frame,
    position: position ?? frame.position,
    value,
    gradient,
    lagged,
    overStep: (...given) => form.overStep(...given),
  };
}

/** The same place, with all unknowns 0. */
function atRest({ position, overStep }: PointState): PointState {
  const value = ({ components }: Unknown): Vector => new Array<number>(components).fill(0);
  return {
    position,
    overStep,
    value,
    lagged: value,
    gradient: (unknown) => value(unknown).map(() => position.map(() => 0)),
  };
}

/** Whether folding some expressions shows no division by 0 or the like, as that of 1/u at rest does. */
function isDefined(make: () => Vector): boolean {
  const isFinite = (value: Expression): boolean => typeof value !== "number" || Number.isFinite(value);
  try {
    return inOrder(make()).every((node) =>
      node.kind === "sum"
        ? [node.bias, ...node.weights].every(isFinite)
        : node.operands.every(isFinite) &&
          !(node.kind === "operation" && node.name === "divide" && node.operands[1] === 0),
    );
  } catch (error) {
    if (error instanceof CovolumeError && error.code === "invalid-coefficient") return false;
    throw error;
  }
}

/** Adds the terms of a law that are not under the time derivative, as `Table` states them. */
export function addLaw(item: CellItem, unknown: Unknown, law: Law, table: Table): void {
  const { form } = item;
  const view = item.viewOf(unknown);
  const atPoint = remembered((point: Vector) => stateAt(item, view, { point, weights: [] }, table.basis));
  const stateOf = (entry: VolumePoint): State =>
    entry.position || entry.node !== undefined ? stateAt(item, view, entry, table.basis) : atPoint(entry.point);
  const integrate = (rule: readonly VolumePoint[], role: Role, integrand: (at: PointState) => Vector): void => {
    for (const entry of rule) {
      const at = stateOf(entry);
      const quantities = integrand(at).map((value) => multiply(entry.measure ?? at.frame.determinant, value));
      form.add(unknown, entry.weights, quantities, role);
    }
  };

  const { flux, advection, reaction, source, exclusions } = law;
  if (exclusions) form.excludeConstants(unknown, exclusions);
  if (flux) {
    const fluxAt = remembered(flux);
    for (const entry of table.flux) {
      const at = stateOf(entry);
      const normal = mapNormal(at.frame, entry.direction);
      const inflows = fluxAt(at).map((vector) => negate(factoredDot(normal, vector)));
      form.add(unknown, entry.weights, inflows, exclusions ? "other" : "flux");
    }
  }
  if (advection) integrate(table.advection, exclusions ? "other" : "advection", advection);
  if (reaction) integrate(table.mass, "reaction", reaction);
  if (!source) return;
  const first = table.mass !== table.load && table.load.length > 0 ? stateOf(table.load[0]) : undefined;
  const isSplit = first !== undefined && form.dependsOnUnknowns(source(first));
  if (isSplit && !isDefined(() => source(atRest(first))))
    return integrate(table.mass, "reaction", (at) => source(at).map(negate));
  integrate(table.load, "reaction", (at) => source(isSplit ? atRest(at) : at).map(negate));
  if (!isSplit) return;
  integrate(table.mass, "reaction", (at) => {
    const whole = source(at);
    return source(atRest(at)).map((constant, component) => subtract(constant, whole[component]));
  });
}

/** Adds what a law has under the time derivative. */
export function addStored(item: CellItem, unknown: Unknown, { stored, storedFlux }: Law, table: Table): void {
  addLaw(item, unknown, { reaction: stored, flux: storedFlux }, { ...table, mass: table.storage ?? table.mass });
}

/** Adds the flux out through one side, by a rule on that side. */
export function addBoundaryLaw(
  item: CellItem,
  unknown: Unknown,
  law: BoundaryLaw,
  side: number,
  rule: readonly VolumePoint[],
): void {
  const view = item.viewOf(unknown);
  for (const entry of rule) {
    const at = stateAt(item, view, entry);
    item.form.add(unknown, entry.weights, law(at, mapNormal(at.frame, view.outward(side))), "reaction");
  }
}

/** Adds a source at one of the mesh's reference points, which the basis shares out. */
export function addPointSource(
  item: CellItem,
  unknown: Unknown,
  reference: Vector,
  rate: (at: PointState) => readonly Expression[],
): void {
  const view = item.viewOf(unknown);
  const point = view.toElement(reference);
  const weights = weightsOf(view.basis(point).map(({ value }) => value));
  item.form.add(unknown, weights, rate(stateAt(item, view, { point, weights })).map(negate), "reaction");
}
