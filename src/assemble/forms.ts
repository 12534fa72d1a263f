// The element matrix and load of any table scheme, as expressions of a batch of cells.
import type { Scalar } from "../expression/coefficient.js";
import { add, apply, divide, dot, type Expression, length, multiply, negate, subtract } from "../expression/graph.js";
import type { Jet } from "../expression/jet.js";
import type { FluxPoint, Table, VolumePoint } from "../form/table.js";
import { type Frame, mapNormal, normalOf } from "../mesh/mapping.js";
import type { FluxLaw } from "../model/boundary.js";
import type { SchemeTable } from "../model/scheme.js";
import { applyTensor } from "../model/flux.js";
import { isZero, type Material } from "../model/materials.js";
import type { Basis, Vector } from "../space/space.js";
import type { CellView } from "../space/view.js";
import { carriedFlux, engquistOsher } from "./fluxes.js";
import { LocalEquations, type State } from "./local.js";

/** What the terms need at one point. The basis is built only if it is asked for. */
interface AtPoint {
  readonly frame: Frame;
  /** Where the coefficients are taken. */
  readonly place: Vector;
  readonly values: Vector;
  readonly u: Expression[];
  slopes(axis: number): Vector;
  of(scalar: Scalar | undefined): Expression;
}

/** What a cell or a facet adds to the equations of its nodes, with the coefficients taken at the present u. */
export class Form extends LocalEquations {
  constructor(
    private readonly view: CellView,
    state: State,
    private readonly basis: Basis = view.basis,
  ) {
    super(state);
  }

  #at({ point, position, node }: VolumePoint): AtPoint {
    const frame = this.view.chartAt(point);
    let jets: Jet[] | undefined;
    const basis = (): Jet[] => (jets ??= this.basis(point));
    const values = node === undefined ? basis().map(({ value }) => value) : this.view.unit(node);
    const [place, u] = [position ?? frame.position, this.unknowns(values)];
    return {
      frame,
      place,
      values,
      u,
      slopes: (axis) => basis().map(({ slope }) => slope[axis]),
      of: (scalar) => scalar?.at(place, u) ?? 0,
    };
  }

  addFlux(entry: FluxPoint, { diffusion, velocity, flux }: Material): void {
    const { frame, place, u, values, slopes, of } = this.#at(entry);
    const normal = mapNormal(frame, entry.direction);
    const tensor = diffusion.at(place, u);
    frame.adjugate.forEach((row, axis) => {
      // A scalar comes last, so that the geometry of an affine cell is computed once.
      const quantity = Array.isArray(tensor)
        ? dot(
            normal,
            applyTensor(
              tensor,
              row.map((value) => divide(value, frame.determinant)),
            ),
          )
        : multiply(tensor, divide(dot(normal, row), frame.determinant));
      this.add(entry.weights, slopes(axis), quantity);
    });
    this.add(entry.weights, values, negate(dot(normal, velocity.map(of))));
    this.supply(entry.weights, dot(normal, flux.map(of)));
  }

  addAdvection(entry: VolumePoint, { advection }: Material): void {
    const { frame, slopes, of } = this.#at(entry);
    frame.adjugate.forEach((row, axis) => this.add(entry.weights, slopes(axis), dot(row, advection.map(of))));
  }

  /** With `isSplit`, the source's part at u = 0 is left to `addLoad`. */
  addMass(entry: VolumePoint, { reaction, source }: Material, isSplit: boolean): void {
    const { frame, place, values, of } = this.#at(entry);
    const { measure = frame.determinant, weights } = entry;
    const uptake = multiply(measure, of(reaction));
    this.add(weights, values, uptake);
    this.hold(uptake, reaction.dependsOnU || source.dependsOnU);
    if (source.dependsOnU)
      this.supply(weights, multiply(measure, subtract(of(source), isSplit ? source.at(place, 0) : 0)));
  }

  addLoad({ point, position, measure, weights }: VolumePoint, { source }: Material): void {
    const frame = this.view.chartAt(point);
    this.supply(weights, multiply(measure ?? frame.determinant, source.at(position ?? frame.position, 0)));
  }

  /** The basis shares out a source at one of the mesh's points. */
  addPointSource(reference: Vector, rate: Scalar): void {
    const { frame, values } = this.view.sample(reference);
    this.supply([...values.entries()], rate.at(frame.position, this.unknowns(values)));
    this.hold(0, rate.dependsOnU);
  }

  addBoundary(entry: VolumePoint, outward: Vector, law: FluxLaw, material: Material): void {
    const { frame, place, values, u, of } = this.#at(entry);
    const normal = mapNormal(frame, outward);
    const [size, isFree] = [length(normal), law.open && !law.upstream];
    const [velocity, flux] = isFree ? [material.velocity, material.flux] : [[], []];
    const uptake = add(multiply(size, of(law.transfer)), dot(velocity.map(of), normal));
    const supply = multiply(size, add(of(law.inflow), multiply(of(law.transfer), of(law.ambient))));
    this.add(entry.weights, values, uptake);
    this.supply(
      entry.weights,
      add(supply, negate(dot(flux.map(of), normal)), law.incoming ? dot(normal, law.incoming(material, place)) : 0),
    );
    this.hold(
      uptake,
      Boolean(law.upstream) || [law.transfer, law.inflow, ...velocity, ...flux].some((scalar) => scalar?.dependsOnU),
    );
    if (!law.upstream) return;
    const outside = of(law.upstream);
    const [speed, drift] = [material.velocity, material.advection].map((flow) => dot(flow.map(of), normal));
    const isLinear = isZero(material.flux) && !material.velocity.some(({ dependsOnU }) => dependsOnU);
    if (!isLinear)
      this.supply(
        entry.weights,
        negate(engquistOsher(carriedFlux(material, place, normal, u, this), u[this.own], outside)),
      );
    const [entering, leaving] = isLinear ? [apply("min", speed, 0), apply("max", speed, 0)] : [0, 0];
    this.add(entry.weights, values, subtract(leaving, apply("min", drift, 0)));
    this.supply(entry.weights, negate(multiply(add(entering, apply("min", drift, 0)), outside)));
  }
}

/** In the chart, and as long as the side. */
export function outwardOf({ shape, chartCorners }: CellView, side: number): Vector {
  return shape.dimension === 1 ? [2 * side - 1] : normalOf(shape.sides[side].map((corner) => chartCorners[corner]));
}

export function cellForm(view: CellView, table: SchemeTable, given: Material, state: State): Form {
  const form = new Form(view, state, table.basis);
  const material = table.special?.(form, given) ?? given;
  const { diffusion, velocity, flux, advection, reaction, source } = material;
  const isSplit = table.mass !== table.load;
  if (!diffusion.isZero || !isZero(velocity) || !isZero(flux))
    for (const entry of table.flux) form.addFlux(entry, material);
  if (!isZero(advection)) for (const entry of table.advection) form.addAdvection(entry, material);
  if (!reaction.isZero || source.dependsOnU) for (const entry of table.mass) form.addMass(entry, material, isSplit);
  if (!source.isZero && (isSplit || !source.dependsOnU)) for (const entry of table.load) form.addLoad(entry, material);
  return form;
}

/** Without a law the boundary has values. The tests of slopes do not vanish there, and take the trial function's flux. */
export function facetForm(
  view: CellView,
  side: number,
  table: Table,
  material: Material,
  law: FluxLaw | undefined,
  state: State,
): Form {
  const form = new Form(view, state);
  const outward = outwardOf(view, side);
  for (const entry of table.sides[side]) {
    const weights = entry.weights.filter(([test]) => test >= view.element.valueCount);
    if (law) form.addBoundary(entry, outward, law, material);
    else form.addFlux({ ...entry, direction: outward.map(negate), weights }, material);
  }
  return form;
}
