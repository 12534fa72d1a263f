// Steady, linear equations for several fields, each on its own space. A scheme states what each cell or facet leaves over.
import { type Doubles, type Scope, withScope } from "../../bindings/blocks.js";
import { combine, type Csr, largestMagnitude } from "../../bindings/generated/kernels.js";
import { requireRoom } from "../../bindings/heap.js";
import { CovolumeError } from "../errors/error.js";
import { dot, type Expression, gather, item, lookup, negate, type Node } from "../expression/graph.js";
import { linearSolver } from "../linalg/automatic.js";
import type { Coordinates } from "../linalg/ordering.js";
import type { TablePoint } from "../model/scheme.js";
import type { Report } from "../model/solution.js";
import {
  type Batch,
  cellBatches,
  type FacetBatch,
  facetBatches,
  type ResidentSpace,
  upload,
} from "../space/batches.js";
import type { Space, Vector } from "../space/space.js";
import type { Contribution } from "./contributions.js";
import { patternOf } from "./pattern.js";
import { eliminate, type Prescribed } from "./prescribed.js";
import { ResidualEquations } from "./residual.js";
import { System } from "./system.js";
import { Terms } from "./terms.js";

/** Its unknowns are the components at the first node, then those at the second, and so on. */
export interface BlockField {
  readonly space: Space;
  readonly width: number;
  /** For a vector whose unknowns are not along the axes: the unit direction of the first, at each node. */
  readonly turns?: Float64Array;
}

/** By field, then by component, then by node. */
export type Nodal = readonly (readonly Vector[])[];

export type Outcome = Pick<Report, "solver" | "iterations" | "residual">;

/** For each component of a quantity, what each of `size` tests makes of it by a list of points. */
export function tested<Entry extends Pick<TablePoint, "weights">>(
  size: number,
  width: number,
  entries: readonly Entry[],
  quantity: (entry: Entry) => Vector,
): Expression[][] {
  const sums = Array.from({ length: width }, () => new Terms(size, 1));
  for (const entry of entries)
    quantity(entry).forEach((value, component) => sums[component].add(entry.weights, [1], value));
  return sums.map((terms) => terms.times([1]));
}

/** The sum of some equal arrays of vectors. */
export function summed(...terms: readonly (readonly Vector[])[]): Expression[][] {
  return terms[0].map((vector, component) =>
    vector.map((_, node) =>
      dot(
        terms.map(() => 1),
        terms.map((term) => term[component][node]),
      ),
    ),
  );
}

const MOST_REFINEMENTS = 30;

export function tooFine(cause?: unknown): CovolumeError {
  return new CovolumeError("not-converged", "The cells are too small for the digits of a double. Use fewer.", {
    cause,
  });
}

export class BlockSystem {
  readonly size: number;
  readonly offsets: readonly number[];
  readonly resident: ResidentSpace;
  readonly #state: Doubles;
  readonly #turns: (Doubles | undefined)[];
  readonly #terms: { local: Contribution; members: Int32Array }[] = [];
  #system: System | undefined;

  /** With `isScaled`, the sizes of the unknowns already suit the pivoting. */
  constructor(
    readonly scope: Scope,
    readonly fields: readonly BlockField[],
    private readonly isScaled = false,
  ) {
    let size = 0;
    this.offsets = fields.map(({ space, width }) => (size += width * space.nodeCount) - width * space.nodeCount);
    requireRoom(1000 * size, `A problem with ${size.toLocaleString("en")} unknowns`);
    [this.size, this.resident, this.#state] = [size, upload(scope, fields[0].space), scope.doubles(size)];
    this.#turns = fields.map(({ turns }, field) => {
      const table = turns && scope.doubles(size);
      table?.view.set(turns ?? [], this.offsets[field]);
      return table;
    });
  }

  /** Adds `count` items. `lists` has their nodes in the first fields, and `build` gives load - A u for those, along the axes. */
  add(count: number, lists: readonly Int32Array[], build: (nodal: Nodal) => Nodal): void {
    if (count === 0) return;
    const shapes = lists.map(({ length }, field) => ({ nodes: length / count, width: this.fields[field].width }));
    const total = shapes.reduce((sum, { nodes, width }) => sum + nodes * width, 0);
    const members = new Int32Array(count * total);
    let next = 0;
    const places = shapes.map(({ nodes, width }, field) =>
      Array.from({ length: width }, (_, component) =>
        Array.from({ length: nodes }, (_entry, node) => {
          for (let index = 0, list = lists[field], first = this.offsets[field] + component; index < count; index++)
            members[index * total + next] = first + width * list[index * nodes + node];
          return next++;
        }),
      ),
    );
    const table = this.scope.ints(members);
    const unknowns: Node[] = Array.from({ length: total }, (_, place) => lookup(table, item, total, place));
    const turned = (nodal: Nodal, sense: 1 | -1): Nodal =>
      nodal.map((components, field) => {
        const turns = this.#turns[field];
        if (!turns) return components;
        const [cosines, sines] = places[field].map((own) => own.map((place) => gather(turns, unknowns[place])));
        return [0, 1].map((axis) =>
          components[0].map((first, node) => {
            const sine = (axis === 0) === (sense === 1) ? negate(sines[node]) : sines[node];
            return dot(axis === 0 ? [cosines[node], sine] : [sine, cosines[node]], [first, components[1][node]]);
          }),
        );
      });
    const state = {
      nodal: [unknowns.map((unknown) => gather(this.#state, unknown))],
      own: 0,
      scale: 1,
      rowCount: total,
    };
    const form = new ResidualEquations(state, ([values]) => ({
      surpluses: turned(
        build(
          turned(
            places.map((field) => field.map((own) => own.map((place) => values[place]))),
            1,
          ),
        ),
        -1,
      ).flat(2),
    }));
    this.#terms.push({
      local: { batch: { count }, nodes: [], valueCount: 0, form, state, rows: unknowns, columns: unknowns },
      members,
    });
  }

  #listsOf({ cells, count, view }: Batch, fieldCount: number): Int32Array[] {
    return this.fields.slice(0, fieldCount).map(({ space: { nodes, stride, elementOf } }) => {
      const { size } = elementOf(view.shape);
      if (!cells && size === stride) return nodes;
      const list = new Int32Array(count * size);
      for (let index = 0; index < count; index++)
        for (let node = 0; node < size; node++)
          list[index * size + node] = nodes[(cells ? cells[index] : index) * stride + node];
      return list;
    });
  }

  /** The equations of all fields, on the given cells or all. The batch has the first field's element. */
  onCells(cells: Int32Array | undefined, build: (batch: Batch, nodal: Nodal) => Nodal): void {
    for (const batch of cellBatches(this.resident, cells))
      this.add(batch.count, this.#listsOf(batch, this.fields.length), (nodal) => build(batch, nodal));
  }

  /** The equations of the first field alone. */
  onFacets(facets: Int32Array, build: (batch: FacetBatch, components: readonly Vector[]) => readonly Vector[]): void {
    for (const batch of facetBatches(this.resident, facets))
      this.add(batch.count, this.#listsOf(batch, 1), ([components]) => [build(batch, components)]);
  }

  #emptyMatrix(): Csr {
    const stride = Math.max(...this.#terms.map(({ local }) => local.rows.length));
    const count = this.#terms.reduce((sum, { local }) => sum + local.batch.count, 0);
    const pattern = patternOf(this.scope, this.size, count, stride, (scratch) => {
      const all = scratch.rawInts(count * stride);
      const view = all.view.fill(-1);
      let start = 0;
      for (const {
        local: { rows },
        members,
      } of this.#terms)
        for (let entry = 0; entry < members.length; start += stride)
          for (let k = 0; k < rows.length; k++) view[start + k] = members[entry++];
      return all;
    });
    return { ...pattern, values: this.scope.doubles(pattern.columns.length) };
  }

  get #equations(): System {
    return (this.#system ??= new System(
      this.scope,
      this.size,
      () => this.#emptyMatrix(),
      this.#terms.map(({ local }) => local),
    ));
  }

  /** The matrix and the load of the unknowns that are not prescribed. */
  assemble(prescribed: Prescribed, onFraction?: (fraction: number) => void): { matrix: Csr; load: Doubles } {
    const system = this.#equations;
    system.fill("linear", onFraction);
    eliminate(system, prescribed, 1);
    return system;
  }

  /** Where the unknowns of the first fields lie. */
  coordinates(fieldCount = this.fields.length): Coordinates {
    return Array.from({ length: this.resident.space.mesh.dimension }, (_, axis) => {
      const values = new Float64Array(this.offsets[fieldCount] ?? this.size);
      this.fields.slice(0, fieldCount).forEach(({ space: { points, nodeCount, mesh }, width }, field) => {
        for (let entry = 0; entry < width * nodeCount; entry++)
          values[this.offsets[field] + entry] = points[mesh.dimension * Math.floor(entry / width) + axis];
      });
      return values;
    });
  }

  /** Takes the load that a solver has replaced as the solution. */
  accept(prescribed: Prescribed): void {
    const { view } = this.#state;
    view.set(this.#equations.load.view);
    for (const [unknown, value] of prescribed) view[unknown] = value;
  }

  /** Solves the assembled system by a factorisation. On a line, where it is cheap and needed, with the residual's digits. */
  solveDirectly(prescribed: Prescribed, onFraction?: (fraction: number) => void): Outcome {
    const [system, state] = [this.#equations, this.#state];
    return withScope((scope) => {
      const solver = linearSolver(
        scope,
        system.matrix,
        { method: "direct" },
        {
          leastToIterate: Infinity,
          hasMixedUnits: !this.isScaled,
          coordinates: () => this.coordinates(),
          onFraction,
          warn: () => {},
        },
      );
      const outcome = solver.solve(system.load);
      this.accept(prescribed);
      for (let step = 0, before = Infinity; this.resident.space.mesh.dimension === 1; step++) {
        system.fill("residual");
        for (const unknown of prescribed.keys()) system.load.view[unknown] = 0;
        solver.solve(system.load);
        combine(this.size, state, 1, state, 1, system.load);
        const change = largestMagnitude(this.size, system.load) / (largestMagnitude(this.size, state) || 1);
        if (change < 1e-12 || (change < 1e-7 && change > before / 2)) break;
        if (step === MOST_REFINEMENTS) throw tooFine();
        before = change;
      }
      return outcome;
    });
  }

  #split(vector: Float64Array): Float64Array[][] {
    return this.fields.map(({ space: { nodeCount }, width, turns }, field) => {
      const components = Array.from({ length: width }, (_, own) =>
        new Float64Array(nodeCount).map((_entry, node) => vector[this.offsets[field] + width * node + own]),
      );
      for (let node = 0; turns && node < nodeCount; node++) {
        const [cosine, sine, a, b] = [turns[2 * node], turns[2 * node + 1], components[0][node], components[1][node]];
        [components[0][node], components[1][node]] = [cosine * a - sine * b, sine * a + cosine * b];
      }
      return components;
    });
  }

  /** A window on the unknowns. */
  get solution(): Float64Array {
    return this.#state.view;
  }

  /** The solution, by field and by component along the axes. */
  values(): Float64Array[][] {
    return this.#split(this.#state.copy());
  }

  /** load - A u in the same layout, which is not 0 where something is prescribed. */
  surpluses(): Float64Array[][] {
    this.#equations.fill("residual");
    return this.#split(this.#equations.load.copy());
  }
}
