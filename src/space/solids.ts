// The nodes of degree 2 and up in three dimensions.
import { requireRoom } from "../../bindings/heap.js";
import { CovolumeError } from "../errors/error.js";
import { formatCount } from "../errors/wording.js";
import { type CellGrid, gridOf } from "../mesh/grid.js";
import type { Mesh } from "../mesh/mesh.js";
import { edgesOf } from "../mesh/shapes.js";
import { lobattoPoints } from "../quadrature/gauss.js";
import type { Element, Space } from "./space.js";

type Nodes = Pick<Space, "nodes" | "points">;

/** The Lobatto points of all cells along each axis of a grid. */
export function nodeLines({ lattice }: CellGrid, degree: number): number[][] {
  const shares = lobattoPoints(degree).slice(0, -1);
  return lattice.lines.map((line) =>
    Array.from(line).flatMap((start, index) =>
      index + 1 < line.length ? shares.map((share) => start + share * (line[index + 1] - start)) : start,
    ),
  );
}

function onGrid({ geometry, pointCount }: Mesh, grid: CellGrid, degree: number, element: Element): Nodes {
  const [xs, ys, zs] = nodeLines(grid, degree);
  const [nx, ny, nz] = grid.counts;
  const shares = lobattoPoints(degree);
  const nodeAt = new Int32Array(xs.length * ys.length * zs.length);
  const points = new Float64Array(3 * xs.length * ys.length * zs.length);
  for (let k = 0, place = 0, vertex = 0, next = pointCount; k < zs.length; k++) {
    for (let j = 0; j < ys.length; j++) {
      for (let i = 0, isOnLines = j % degree === 0 && k % degree === 0; i < xs.length; i++) {
        const node = (nodeAt[place++] = isOnLines && i % degree === 0 ? grid.lattice.points[vertex++] : next++);
        points[3 * node] = xs[i];
        points[3 * node + 1] = ys[j];
        points[3 * node + 2] = zs[k];
      }
    }
  }
  const steps = Int32Array.from([...geometry.shapes[0].vertices, ...element.innerPoints], (point) => {
    const [i, j, k] = point.map((share) => shares.indexOf(share));
    return i + xs.length * (j + ys.length * k);
  });
  const nodes = new Int32Array(steps.length * grid.cells.length);
  for (let k = 0, place = 0; k < nz; k++) {
    for (let j = 0; j < ny; j++) {
      for (let i = 0; i < nx; i++) {
        const first = degree * (i + xs.length * (j + ys.length * k));
        for (let node = 0, entry = steps.length * grid.cells[place++]; node < steps.length; node++)
          nodes[entry + node] = nodeAt[first + steps[node]];
      }
    }
  }
  return { nodes, points };
}

function onEdges({ geometry, pointCount, cellCount }: Mesh): Nodes {
  const { vertices, points } = geometry;
  const edges = edgesOf(geometry.shapes[0]);
  const nodes = new Int32Array(10 * cellCount);
  const heads = new Int32Array(pointCount).fill(-1);
  const next: number[] = [];
  const ends: number[] = [];
  for (let cell = 0; cell < cellCount; cell++) {
    nodes.set(vertices.subarray(4 * cell, 4 * cell + 4), 10 * cell);
    edges.forEach(([from, to], index) => {
      const a = vertices[4 * cell + from];
      const b = vertices[4 * cell + to];
      const least = Math.min(a, b);
      let edge = heads[least];
      while (edge >= 0 && ends[2 * edge + 1] !== a + b - least) edge = next[edge];
      if (edge < 0) {
        heads[least] = edge = next.push(heads[least]) - 1;
        ends.push(least, a + b - least);
      }
      nodes[10 * cell + 4 + index] = pointCount + edge;
    });
  }
  const all = new Float64Array(3 * (pointCount + next.length));
  all.set(points);
  ends.forEach((end, index) =>
    [0, 1, 2].forEach((axis) => (all[3 * (pointCount + (index >> 1)) + axis] += points[3 * end + axis] / 2)),
  );
  return { nodes, points: all };
}

export function solidSpace(mesh: Mesh, degree: number, element: Element): Space {
  requireRoom(40 * mesh.cellCount * element.size, `This degree on ${formatCount(mesh.cellCount)} cells`);
  const grid = gridOf(mesh.geometry);
  if (!grid && mesh.geometry.stride === 8)
    throw new CovolumeError("unsupported", `Degree ${degree} needs the hexahedra of box. Use degree 1, or tetrahedra.`);
  const { nodes, points } = grid ? onGrid(mesh, grid, degree, element) : onEdges(mesh);
  const nodeCount = points.length / 3;
  return {
    mesh,
    degree,
    nodes,
    points,
    stride: element.size,
    nodeCount,
    valueCount: nodeCount,
    isCurved: false,
    elementOf: () => element,
  };
}
