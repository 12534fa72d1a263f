// The analysis of a sparse matrix: everything about its factors that follows from the pattern alone.
import { inRanges, type Ints, type Scope, withScope } from "../../bindings/blocks.js";
import { type Csr, type Fronts, Measure, type Tree } from "../../bindings/generated/kernels.js";
import { requireRoom } from "../../bindings/heap.js";
import { formatCount } from "../errors/wording.js";
import { type Coordinates, dissectionOrder, minimumDegreeOrder } from "./ordering.js";
import { countEntries, unset } from "./storage.js";
import * as kernels from "../../bindings/generated/kernels.js";

export interface Symbolic {
  /** Only `order` and `position` are still valid. */
  readonly tree: Tree;
  readonly fronts: Fronts;
  /** Of one triangular factor. */
  readonly entries: number;
  /** Of a Cholesky factorisation; LU takes twice as many. */
  readonly operations: number;
  readonly stackEntries: number;
  readonly largestFront: number;
}

/** Dissecting a square grid takes about 20 n^1.5 operations, and a cubic one about 10 n^2. */
const USUAL_COST = 100;

/** The elimination tree in postorder, the entries below the diagonal in each column, and two arrays to use again. */
function countColumns(
  scope: Scope,
  graph: Csr,
  order: Ints,
  position: Ints,
): { tree: Tree; below: Ints; spare: Ints[] } {
  const { size } = graph;
  const [parent, firstBelow, one, other, below] = Array.from({ length: 5 }, () => scope.ints(size));
  const tree = { size, order, position, parent };
  kernels.invertOrder(size, order, position);
  inRanges(size, (first, end) => kernels.growTree(first, end, graph, tree, one));
  kernels.postorder(tree, firstBelow, one, other);
  const counts = { firstBelow, lastLeaf: unset(one), merged: unset(other), weight: below };
  inRanges(size, (first, end) => kernels.weighColumns(first, end, graph, tree, counts));
  return { tree, below, spare: [one, other] };
}

/** Takes over the order and rearranges it. Gives up, before any large allocation, past `mostOperations`. */
function analyzeOrder(scope: Scope, graph: Csr, order: Ints, mostOperations: number): Symbolic | undefined {
  const { size } = graph;
  const position = scope.rawInts(size);
  return withScope((scratch) => {
    const { tree, below, spare } = countColumns(scratch, graph, order, position);
    if (kernels.sumSquares(size, below) > mostOperations) return undefined;

    const [pivots, frontOf] = spare;
    const count = kernels.amalgamate(tree, below, pivots, frontOf);
    const [pivotStart, rowStart, frontParent, childCount] = Array.from({ length: 4 }, () => scope.rawInts(count + 1));
    const fronts = { count, pivotStart, rowStart, rows: rowStart, parent: frontParent, childCount };
    const rowCount = kernels.arrangeFronts(tree, below, pivots, fronts, frontOf);
    requireRoom(12 * rowCount, `Factorising ${formatCount(size)} unknowns`);
    fronts.rows = scope.rawInts(rowCount);
    const cursor = pivots;
    const lastRow = unset(below);
    cursor.view.set(rowStart.view.subarray(0, count));
    inRanges(size, (first, end) => kernels.listRows(first, end, graph, tree, fronts, frontOf, cursor, lastRow));

    const measures = scratch.doubles(Measure.Count);
    kernels.measureFronts(fronts, scratch.doubles(count), measures);
    const measured = measures.view;
    return {
      tree: { ...tree, parent: order },
      fronts,
      entries: measured[Measure.Entries],
      operations: measured[Measure.Operations],
      stackEntries: measured[Measure.Stack],
      largestFront: measured[Measure.LargestFront],
    };
  });
}

/** The operations that `order` would take. */
function costOf(graph: Csr, order: Ints): number {
  return withScope((scope) =>
    kernels.sumSquares(graph.size, countColumns(scope, graph, order, scope.rawInts(graph.size)).below),
  );
}

/**
 * Orders and analyses a symmetric pattern. Dissection serves if there are coordinates and it costs no more than it does
 * on a good mesh of their dimension; otherwise the cheaper of it and minimum degree.
 */
export function analyzePattern(scope: Scope, graph: Csr, coordinates?: Coordinates): Symbolic {
  const dissected = coordinates && dissectionOrder(scope, graph, coordinates);
  if (!dissected) return analyzeOrder(scope, graph, minimumDegreeOrder(scope, graph), Infinity) as Symbolic;
  const growth = coordinates.length > 2 ? 2 : 1.5;
  const expected = USUAL_COST * Math.max(graph.size ** growth, (countEntries(graph) / 9) ** growth);
  const symbolic = analyzeOrder(scope, graph, dissected, expected);
  if (symbolic) return symbolic;
  const other = minimumDegreeOrder(scope, graph);
  const cheaper = costOf(graph, other) < costOf(graph, dissected) ? other : dissected;
  return analyzeOrder(scope, graph, cheaper, Infinity) as Symbolic;
}

/** Keeps the analysis of one pattern for as long as a scope lasts. */
export class AnalysisCache {
  #symbolic: Symbolic | undefined;

  constructor(private readonly scope: Scope) {}

  get(analyze: (scope: Scope) => Symbolic): Symbolic {
    return (this.#symbolic ??= analyze(this.scope));
  }
}
