// Amestoy, Davis and Duff, "An approximate minimum degree ordering algorithm".
//
// The quotient graph has variables (not yet eliminated) and elements (the cliques that eliminations left). Each has a
// list in `lists`: a variable's holds its elements and then its neighbouring variables; an element's holds its variables.
import { Ints } from "../arrays";
import { Csr } from "./csr";

/** One record for each vertex. What a scan needs of a vertex lies in one cache line. */
@unmanaged
class Vertex {
  start!: i32;
  length!: i32;
  /** How many entries of a variable's list are elements. */
  elements!: i32;
  /** The variables that a variable stands for, negated while it is in the new element. 0 if it is not a variable. */
  weight!: i32;
  /** A variable's bound on its external degree; an element's weighted size. */
  degree!: i32;
  /** For an element: 0 once absorbed; from `stamp` on, `stamp` plus the weight that it has outside the new element. */
  mark!: i32;
  next!: i32;
  previous!: i32;
}

/** The buffers: `vertices` has 8 entries a vertex, `heads`, `buckets` and `chain` one, and `state` has `Quotient.Count`. */
@unmanaged
export class QuotientGraph {
  size!: i32;
  vertices!: Ints;
  lists!: Ints;
  /** At least the entries of the matrix plus twice its size. */
  capacity!: i32;
  /** The first variable of each degree. */
  heads!: Ints;
  /** The first variable with each hash. */
  buckets!: Ints;
  /** Rings of the variables that were merged. */
  chain!: Ints;
  order!: Ints;
  state!: Ints;
}

export const enum Quotient {
  Ordered,
  /** Vertices with so many neighbours that they are simply put last. */
  Dense,
  Used,
  LeastDegree,
  Stamp,
  Count,
}

/** @inline */
function vertexOf(vertices: Ints, index: i32): Vertex {
  return changetype<Vertex>(vertices.from(8 * index));
}

/** @inline */
function enlist(graph: QuotientGraph, index: i32, vertex: Vertex): void {
  const head = graph.heads[vertex.degree];
  vertex.next = head;
  vertex.previous = -1;
  if (head >= 0) vertexOf(graph.vertices, head).previous = index;
  graph.heads[vertex.degree] = index;
}

/** @inline */
function delist(graph: QuotientGraph, vertex: Vertex): void {
  if (vertex.next >= 0) vertexOf(graph.vertices, vertex.next).previous = vertex.previous;
  if (vertex.previous >= 0) vertexOf(graph.vertices, vertex.previous).next = vertex.next;
  else graph.heads[vertex.degree] = vertex.next;
}

/** Appends a variable, and all that it stands for, to the order. */
function emit(graph: QuotientGraph, index: i32): void {
  let member = index;
  do {
    graph.order[graph.state.advance(Quotient.Ordered)] = member;
    member = graph.chain[member];
  } while (member != index);
}

/** Sets up the quotient graph of a symmetric pattern. `graph.state` is zero at first. */
export function startMinimumDegree(matrix: Csr, graph: QuotientGraph): void {
  const size = graph.size;
  const dense = max(16, <i32>(10 * sqrt(<f64>size)));
  graph.heads.unset(size);
  graph.buckets.unset(size);
  let used = 0;
  for (let index = 0; index < size; index++) {
    const vertex = vertexOf(graph.vertices, index);
    const isDense = matrix.rowStart[index + 1] - matrix.rowStart[index] > dense;
    vertex.start = used;
    for (let entry = matrix.rowStart[index]; !isDense && entry < matrix.rowStart[index + 1]; entry++) {
      if (matrix.columns[entry] != index) graph.lists[used++] = matrix.columns[entry];
    }
    vertex.length = vertex.degree = used - vertex.start;
    vertex.elements = 0;
    vertex.weight = isDense ? 0 : 1;
    vertex.mark = 1;
    graph.chain[index] = index;
    if (isDense) graph.order[size - 1 - graph.state.advance(Quotient.Dense)] = index;
    else enlist(graph, index, vertex);
  }
  graph.state[Quotient.Used] = used;
  graph.state[Quotient.Stamp] = 2;
}

/** Moves the live lists to the front of the buffer. */
function compact(graph: QuotientGraph): void {
  const lists = graph.lists;
  // The first entry of each list is parked in its record, and its place names the owner instead.
  for (let index = 0; index < graph.size; index++) {
    const vertex = vertexOf(graph.vertices, index);
    if (vertex.length == 0) continue;
    const first = lists[vertex.start];
    lists[vertex.start] = ~index;
    vertex.start = first;
  }
  let used = 0;
  for (let place = 0; place < graph.state[Quotient.Used];) {
    if (lists[place] >= 0) {
      place++;
      continue;
    }
    const vertex = vertexOf(graph.vertices, ~lists[place]);
    lists[place] = vertex.start;
    vertex.start = used;
    for (let count = vertex.length; count > 0; count--) lists[used++] = lists[place++];
  }
  graph.state[Quotient.Used] = used;
}

/** @inline */
function absorb(element: Vertex): void {
  element.mark = element.length = 0;
}

/** Makes the pivot an element: its list becomes the union of its variables and of those of its elements. */
function formElement(graph: QuotientGraph, pivot: Vertex): void {
  const lists = graph.lists;
  const start = graph.state[Quotient.Used];
  let used = start;
  for (let source = 0; source <= pivot.elements; source++) {
    let from = pivot.start + source;
    let end = pivot.start + pivot.length;
    if (source < pivot.elements) {
      const element = vertexOf(graph.vertices, lists[from]);
      from = element.start;
      end = from + element.length;
      absorb(element);
    }
    for (; from < end; from++) {
      const variable = vertexOf(graph.vertices, lists[from]);
      if (variable.weight <= 0) continue;
      variable.weight = -variable.weight;
      delist(graph, variable);
      lists[used++] = lists[from];
    }
  }
  pivot.start = start;
  pivot.length = used - start;
}

/** Marks each element beside the new one with its weight outside it. Returns the highest mark. */
function measureOutside(graph: QuotientGraph, members: Ints, count: i32, stamp: i32): i32 {
  let highest = stamp;
  for (let member = 0; member < count; member++) {
    const variable = vertexOf(graph.vertices, members[member]);
    const list = graph.lists.from(variable.start);
    for (let entry = 0; entry < variable.elements; entry++) {
      const element = vertexOf(graph.vertices, list[entry]);
      if (element.mark == 0) continue;
      element.mark = (element.mark >= stamp ? element.mark : stamp + element.degree) + variable.weight;
      highest = max(highest, element.mark);
    }
  }
  return highest;
}

/** Prunes the list of a variable of the new element, bounds its degree outside that element, and files it by a hash. */
function updateVariable(graph: QuotientGraph, index: i32, pivot: i32, stamp: i32, mask: i32): void {
  const variable = vertexOf(graph.vertices, index);
  const list = graph.lists.from(variable.start);
  let kept = 0;
  let degree = 0;
  let hash = 0;
  for (let entry = 0; entry < variable.elements; entry++) {
    const element = vertexOf(graph.vertices, list[entry]);
    if (element.mark > stamp) {
      degree = min(graph.size, degree + element.mark - stamp);
      hash += list[kept++] = list[entry];
    } else {
      absorb(element);
    }
  }
  const elements = kept;
  for (let entry = variable.elements; entry < variable.length; entry++) {
    const weight = vertexOf(graph.vertices, list[entry]).weight;
    if (weight <= 0) continue;
    degree += weight;
    hash += list[kept++] = list[entry];
  }
  if (kept == 0) {
    // Its only neighbours are in the new element, so it can go now without any fill.
    variable.weight = variable.length = 0;
    emit(graph, index);
    return;
  }
  // The pivot, or an element that it absorbed, has left the list, so there is room for the new element.
  list[kept] = list[elements];
  list[elements] = list[0];
  list[0] = pivot;
  variable.elements = elements + 1;
  variable.length = kept + 1;
  variable.degree = min(variable.degree, degree);
  variable.previous = (<i32>((<u32>hash * 0x9e3779b1) >> 8)) & mask;
  variable.next = graph.buckets[variable.previous];
  graph.buckets[variable.previous] = index;
}

/** Merges the variables of one bucket that have the same list. Returns the next unused stamp. */
function mergeTwins(graph: QuotientGraph, first: i32, stamp: i32): i32 {
  const vertices = graph.vertices;
  for (let index = first; index >= 0; index = vertexOf(vertices, index).next) {
    const variable = vertexOf(vertices, index);
    if (variable.weight == 0 || variable.next < 0) continue;
    for (let entry = 0; entry < variable.length; entry++)
      vertexOf(vertices, graph.lists[variable.start + entry]).mark = stamp;
    for (let other = variable.next; other >= 0; other = vertexOf(vertices, other).next) {
      const twin = vertexOf(vertices, other);
      if (twin.length != variable.length || twin.elements != variable.elements) continue;
      let same = 0;
      while (same < twin.length && vertexOf(vertices, graph.lists[twin.start + same]).mark == stamp) same++;
      if (same < twin.length) continue;
      variable.weight += twin.weight;
      twin.weight = twin.length = 0;
      graph.chain.swap(index, other);
    }
    stamp++;
  }
  return stamp;
}

/** Returns the surviving variables of the new element to the lists by degree, and drops the others from it. */
function finishElement(graph: QuotientGraph, pivot: Vertex): void {
  const state = graph.state;
  const members = graph.lists.from(pivot.start);
  let kept = 0;
  pivot.degree = 0;
  for (let member = 0; member < pivot.length; member++) {
    const variable = vertexOf(graph.vertices, members[member]);
    if (variable.weight == 0) continue;
    pivot.degree += variable.weight = -variable.weight;
    members[kept++] = members[member];
  }
  pivot.length = kept;
  state[Quotient.Used] = pivot.start + kept;
  const left = graph.size - state[Quotient.Ordered] - state[Quotient.Dense];
  for (let member = 0; member < kept; member++) {
    const variable = vertexOf(graph.vertices, members[member]);
    variable.degree = min(variable.degree + pivot.degree, left) - variable.weight;
    enlist(graph, members[member], variable);
    state[Quotient.LeastDegree] = min(state[Quotient.LeastDegree], variable.degree);
  }
}

/** Eliminates up to `pivots` variables of least degree. Returns whether the order is complete. */
export function continueMinimumDegree(graph: QuotientGraph, pivots: i32): bool {
  const state = graph.state;
  for (; state[Quotient.Ordered] + state[Quotient.Dense] < graph.size; pivots--) {
    if (pivots == 0) return false;
    if (state[Quotient.Used] + graph.size > graph.capacity) compact(graph);
    if (state[Quotient.Stamp] > i32.MAX_VALUE - 2 * graph.size - 2) {
      for (let index = 0; index < graph.size; index++) {
        const vertex = vertexOf(graph.vertices, index);
        vertex.mark = min(vertex.mark, 1);
      }
      state[Quotient.Stamp] = 2;
    }
    while (graph.heads[state[Quotient.LeastDegree]] < 0) state.advance(Quotient.LeastDegree);
    const index = graph.heads[state[Quotient.LeastDegree]];
    const pivot = vertexOf(graph.vertices, index);
    delist(graph, pivot);
    emit(graph, index);
    pivot.weight = 0;
    formElement(graph, pivot);

    const members = graph.lists.from(pivot.start);
    const stamp = state[Quotient.Stamp];
    let nextStamp = measureOutside(graph, members, pivot.length, stamp) + 1;
    // A table just large enough for this element stays in the cache.
    const mask = (1 << (31 - clz(min(graph.size, 8 * pivot.length + 1)))) - 1;
    for (let member = 0; member < pivot.length; member++) updateVariable(graph, members[member], index, stamp, mask);
    for (let member = 0; member < pivot.length; member++) {
      const variable = vertexOf(graph.vertices, members[member]);
      if (variable.weight == 0) continue;
      nextStamp = mergeTwins(graph, graph.buckets[variable.previous], nextStamp);
      graph.buckets[variable.previous] = -1;
    }
    state[Quotient.Stamp] = nextStamp;
    finishElement(graph, pivot);
  }
  return true;
}
