// Numbers the nodes that lie inside edges and cells.
import { Ints } from "../arrays";

/** Both tables are padded with -1. `nodes` is -1 throughout at first, and so is `firstEdge`. */
@unmanaged
export class NodeLayout {
  vertexStride!: i32;
  vertices!: Ints;
  stride!: i32;
  nodes!: Ints;
  /** The nodes inside each edge, and inside a cell with each number of vertices. */
  perEdge!: i32;
  perCell!: Ints;
  /** The slopes at each vertex, which are numbered from `firstSlope`. */
  perVertex!: i32;
  firstSlope!: i32;
  /** For each point, a list of the edges of which it is the lesser end. */
  firstEdge!: Ints;
  /** From the first node of an edge on: the greater end of the edge, and the first node of the next in its list. */
  edges!: Ints;
}

/** Lists the nodes of cells [first, end), giving new ones the numbers from `count`. Returns the next number. */
export function numberNodes(first: i32, end: i32, layout: NodeLayout, count: i32): i32 {
  const perEdge = layout.perEdge;
  const edges = layout.edges;
  for (let cell = first; cell < end; cell++) {
    const vertices = layout.vertices.from(cell * layout.vertexStride);
    const nodes = layout.nodes.from(cell * layout.stride);
    let corners = 0;
    for (; corners < layout.vertexStride && vertices[corners] >= 0; corners++) nodes[corners] = vertices[corners];
    let place = corners;
    for (let side = 0; side < corners && perEdge > 0; side++) {
      const from = vertices[side];
      const to = vertices[side + 1 < corners ? side + 1 : 0];
      const head = layout.firstEdge.from(min(from, to));
      let edge = head[0];
      while (edge >= 0 && edges[2 * edge] != max(from, to)) edge = edges[2 * edge + 1];
      if (edge < 0) {
        edges[2 * count] = max(from, to);
        edges[2 * count + 1] = head[0];
        head[0] = edge = count;
        count += perEdge;
      }
      for (let index = 0; index < perEdge; index++) nodes[place++] = edge + (from < to ? index : perEdge - 1 - index);
    }
    for (let index = 0; index < layout.perCell[corners]; index++) nodes[place++] = count++;
    for (let index = 0; index < corners * layout.perVertex; index++) {
      nodes[place++] =
        layout.firstSlope + vertices[index / layout.perVertex] * layout.perVertex + (index % layout.perVertex);
    }
  }
  return count;
}
