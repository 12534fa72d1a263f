// The element matrix and load of any table scheme, as expressions of a batch of cells.
import type { Scalar } from "../expression/coefficient.js";
import { add, apply, divide, dot, type Expression, length, multiply, negate, subtract } from "../expression/graph.js";
import type { Jet } from "../expression/jet.js";
import { type Frame, mapNormal } from "../mesh/mapping.js";
import type { FluxLaw } from "../model/boundary.js";
import { isZero, type Material } from "../model/materials.js";
import type { FluxPoint, Table, TablePoint, VolumePoint } from "../model/scheme.js";
import { normalOf } from "../space/dual.js";
import type { Vector } from "../space/space.js";
import { type CellView, sampleOf } from "../space/view.js";
import { Terms } from "./terms.js";

/** What a cell or a facet adds to the equations of its nodes, with the coefficients taken at the present u. */
export interface LocalSystem {
  readonly matrix: Expression[][];
  readonly load: Expression[];
  /** What the coefficients' dependence on u adds to `matrix` in the Jacobian. */
  readonly correction: Expression[][];
  /** Not 0 where a term in u itself, as opposed to its differences, fixes the level of the solution. */
  readonly anchor: Expression;
}

/** The present u of a nonlinear problem: its values at the cell's nodes, and its size. */
export interface State {
  readonly nodal: Vector;
  readonly scale: Expression;
}

function applyTensor(tensor: Expression | Expression[][], vector: Vector): Expression[] {
  return Array.isArray(tensor)
    ? tensor.map((row) => dot(row, vector))
    : vector.map((component) => multiply(tensor, component));
}

/** What the terms need at one point. The basis is built only if it is asked for. */
interface AtPoint {
  readonly frame: Frame;
  /** Where the coefficients are taken. */
  readonly place: Vector;
  readonly u: Expression;
  values(): Vector;
  slopes(axis: number): Vector;
  gradient(): Vector;
  /** A coefficient, and its derivative by u. */
  of(scalar: Scalar | undefined): Expression;
  slopeOf(scalar: Scalar | undefined): Expression;
}

class Form {
  readonly #matrix: Terms;
  readonly #correction: Terms;
  readonly #load: Terms;
  readonly #anchors: Expression[] = [];

  constructor(
    private readonly view: CellView,
    private readonly material: Material,
    private readonly state: State | undefined,
  ) {
    const { size } = view.element;
    [this.#matrix, this.#correction, this.#load] = [size, size, 1].map((columns) => new Terms(size, columns));
  }

  #at({ point, position, node }: VolumePoint): AtPoint {
    const { view, state } = this;
    const frame = view.chartAt(point);
    let jets: Jet[] | undefined;
    const basis = (): Jet[] => (jets ??= view.basis(point));
    const values = (): Vector =>
      node === undefined
        ? basis().map(({ value }) => value)
        : Array.from({ length: view.element.size }, (_, k) => Number(k === node));
    const place = position ?? frame.position;
    const u = state ? dot(values(), state.nodal) : 0;
    return {
      frame,
      place,
      u,
      values,
      slopes: (axis: number): Vector => basis().map(({ slope }) => slope[axis]),
      gradient: (): Vector => sampleOf(frame, basis()).gradientOf(state?.nodal ?? []),
      of: (scalar: Scalar | undefined): Expression => scalar?.at(place, u) ?? 0,
      slopeOf: (scalar: Scalar | undefined): Expression =>
        state && scalar?.dependsOnU ? scalar.slopeAt(place, u, state.scale) : 0,
    };
  }

  flux(entry: FluxPoint): void {
    const { diffusion, velocity } = this.material;
    const { frame, place, u, values, slopes, gradient, of, slopeOf } = this.#at(entry);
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
      this.#matrix.add(entry.weights, slopes(axis), quantity);
    });
    this.#matrix.add(entry.weights, values(), negate(dot(normal, velocity.map(of))));
    if (!this.state) return;
    const diffusive = diffusion.dependsOnU
      ? dot(normal, applyTensor(diffusion.slopeAt(place, u, this.state.scale), gradient()))
      : 0;
    this.#correction.add(entry.weights, values(), subtract(diffusive, multiply(u, dot(normal, velocity.map(slopeOf)))));
  }

  advection(entry: VolumePoint): void {
    const { advection } = this.material;
    const { frame, values, slopes, gradient, of, slopeOf } = this.#at(entry);
    frame.adjugate.forEach((row, axis) => this.#matrix.add(entry.weights, slopes(axis), dot(row, advection.map(of))));
    if (!advection.some(({ dependsOnU }) => dependsOnU)) return;
    this.#correction.add(entry.weights, values(), multiply(frame.determinant, dot(advection.map(slopeOf), gradient())));
  }

  /** With `isSplit`, the source's part at u = 0 is left to `load`. */
  mass(entry: VolumePoint, isSplit: boolean): void {
    const { reaction, source } = this.material;
    const { frame, place, u, values, of, slopeOf } = this.#at(entry);
    const { measure = frame.determinant, weights } = entry;
    const uptake = multiply(measure, of(reaction));
    this.#matrix.add(weights, values(), uptake);
    this.#correction.add(
      weights,
      values(),
      multiply(measure, subtract(multiply(u, slopeOf(reaction)), slopeOf(source))),
    );
    this.#anchors.push(reaction.dependsOnU || source.dependsOnU ? 1 : apply("abs", uptake));
    if (source.dependsOnU)
      this.#load.add(weights, [1], multiply(measure, subtract(of(source), isSplit ? source.at(place, 0) : 0)));
  }

  load({ point, position, measure, weights }: VolumePoint): void {
    const frame = this.view.chartAt(point);
    this.#load.add(
      weights,
      [1],
      multiply(measure ?? frame.determinant, this.material.source.at(position ?? frame.position, 0)),
    );
  }

  boundary(entry: TablePoint, outward: Vector, law: FluxLaw): void {
    const { frame, place, u, values, of, slopeOf } = this.#at(entry);
    const normal = mapNormal(frame, outward);
    const [size, velocity] = [length(normal), law.open ? this.material.velocity : []];
    const uptake = add(multiply(size, of(law.transfer)), dot(velocity.map(of), normal));
    const supply = multiply(size, add(of(law.inflow), multiply(of(law.transfer), of(law.ambient))));
    this.#matrix.add(entry.weights, values(), uptake);
    this.#load.add(entry.weights, [1], add(supply, law.incoming ? dot(normal, law.incoming(this.material, place)) : 0));
    const exchange = subtract(
      multiply(slopeOf(law.transfer), subtract(u, of(law.ambient))),
      multiply(of(law.transfer), slopeOf(law.ambient)),
    );
    const carried = multiply(u, dot(velocity.map(slopeOf), normal));
    this.#correction.add(
      entry.weights,
      values(),
      add(multiply(size, subtract(exchange, slopeOf(law.inflow))), carried),
    );
    this.#anchors.push(
      [law.transfer, law.inflow, ...velocity].some((scalar) => scalar?.dependsOnU) ? 1 : apply("abs", uptake),
    );
  }

  get system(): LocalSystem {
    return {
      matrix: this.#matrix.contract(),
      correction: this.#correction.contract(),
      load: this.#load.contract().flat(),
      anchor: add(...this.#anchors),
    };
  }
}

export function cellSystem(view: CellView, table: Table, material: Material, state: State | undefined): LocalSystem {
  const form = new Form(view, material, state);
  const { advection, reaction, source } = material;
  const isSplit = table.mass !== table.load;
  for (const entry of table.flux) form.flux(entry);
  if (!isZero(advection)) for (const entry of table.advection) form.advection(entry);
  if (!reaction.isZero || source.dependsOnU) for (const entry of table.mass) form.mass(entry, isSplit);
  if (!source.isZero && (isSplit || !source.dependsOnU)) for (const entry of table.load) form.load(entry);
  return form.system;
}

/** Without a law the boundary has values. The tests of slopes do not vanish there, and take the trial function's flux. */
export function facetSystem(
  view: CellView,
  side: number,
  table: Table,
  material: Material,
  law: FluxLaw | undefined,
  state: State | undefined,
): LocalSystem {
  const form = new Form(view, material, state);
  const ends = view.shape.sides[side].map((corner) => view.chartCorners[corner]);
  const outward = view.shape.dimension === 1 ? [2 * side - 1] : normalOf(ends);
  for (const entry of table.sides[side]) {
    if (law) form.boundary(entry, outward, law);
    else
      form.flux({
        ...entry,
        direction: outward.map(negate),
        weights: entry.weights.filter(([test]) => test >= view.element.valueCount),
      });
  }
  return form.system;
}
