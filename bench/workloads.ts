// The workloads that the benchmarks share.
import {
  fem,
  fve,
  hermiteFve,
  lobattoFd,
  type Mesh,
  nonconformingFv,
  type Problem,
  rectangle,
  type Scheme,
  serendipityFve,
  voronoi,
} from "covolume";
import { type BandedMatrix, csr, type SparseMatrix } from "covolume/linalg";

export const MAIN_EXACT = "sin(pi*x)*sin(pi*y)";

/** W1: diffusion 1 + xy on the unit square, with a known solution. */
export function mainJob(mesh: Mesh): Problem {
  return {
    mesh,
    diffusion: "1 + x*y",
    source: "2*pi^2*(1 + x*y)*sin(pi*x)*sin(pi*y) - pi*y*cos(pi*x)*sin(pi*y) - pi*x*sin(pi*x)*cos(pi*y)",
    boundary: { "*": { value: 0 } },
  };
}

/** W4: a square that heats up from 0 under a unit source. */
export function heatingJob(side: number): Problem {
  return {
    mesh: rectangle({ cells: side, shape: "triangle" }),
    diffusion: 1,
    source: 1,
    boundary: { "*": { value: 0 } },
  };
}

const triangles = (side: number): Mesh => rectangle({ cells: Math.round(side), shape: "triangle" });
const squares = (side: number): Mesh => rectangle({ cells: Math.round(side) });

/** Schemes on meshes that give them a million unknowns, or `scale` squared times as many. */
export const ASSEMBLY_JOBS: Record<string, (scale?: number) => { mesh: Mesh; scheme: Scheme }> = {
  "fve P2": (scale = 1) => ({ mesh: triangles(500 * scale), scheme: fve({ degree: 2 }) }),
  "fem P2": (scale = 1) => ({ mesh: triangles(500 * scale), scheme: fem({ degree: 2 }) }),
  "fve Q2": (scale = 1) => ({ mesh: squares(500 * scale), scheme: fve({ degree: 2 }) }),
  "fem Q2": (scale = 1) => ({ mesh: squares(500 * scale), scheme: fem({ degree: 2 }) }),
  "circumcentre dual": (scale = 1) => ({ mesh: triangles(1000 * scale), scheme: fve({ dual: "circumcentre" }) }),
  hermiteFve: (scale = 1) => ({ mesh: triangles(447 * scale), scheme: hermiteFve() }),
  nonconformingFv: (scale = 1) => ({ mesh: squares(1000 * scale), scheme: nonconformingFv() }),
  "serendipityFve, squares": (scale = 1) => ({ mesh: squares(577 * scale), scheme: serendipityFve() }),
  "serendipityFve, Voronoi": (scale = 1) => ({
    mesh: voronoi({ cells: Math.round(200_000 * scale ** 2) }),
    scheme: serendipityFve(),
  }),
};

/** The schemes that race to an accuracy. Each has order `degree` + 1 in L2. */
export const ACCURACY_SCHEMES: Record<string, { scheme: Scheme; degree: number; mesh(side: number): Mesh }> = {
  "fve, degree 1, triangles": { scheme: fve(), degree: 1, mesh: triangles },
  "fve, degree 1, squares": { scheme: fve(), degree: 1, mesh: squares },
  "fve, degree 2, triangles": { scheme: fve({ degree: 2 }), degree: 2, mesh: triangles },
  "fve, degree 2, squares": { scheme: fve({ degree: 2 }), degree: 2, mesh: squares },
  "fve, degree 4, squares": { scheme: fve({ degree: 4 }), degree: 4, mesh: squares },
  "fem, degree 1, triangles": { scheme: fem(), degree: 1, mesh: triangles },
  "fem, degree 2, triangles": { scheme: fem({ degree: 2 }), degree: 2, mesh: triangles },
  "fem, degree 3, triangles": { scheme: fem({ degree: 3 }), degree: 3, mesh: triangles },
  "nonconformingFv, squares": { scheme: nonconformingFv(), degree: 1, mesh: squares },
  "serendipityFve, squares": { scheme: serendipityFve(), degree: 2, mesh: squares },
  "lobattoFd, degree 2": { scheme: lobattoFd(), degree: 2, mesh: squares },
  "lobattoFd, degree 4": { scheme: lobattoFd({ degree: 4 }), degree: 4, mesh: squares },
};

/** W2: the five-point or nine-point Laplacian on a square grid. */
export function stencilMatrix(side: number, points: 5 | 9): { matrix: SparseMatrix; coordinates: Float64Array[] } {
  const size = side * side;
  const rowStart = new Int32Array(size + 1);
  const columns = new Int32Array(points * size);
  const values = new Float64Array(points * size);
  const coordinates = [new Float64Array(size), new Float64Array(size)];
  let count = 0;
  for (let row = 0; row < size; row++) {
    const i = (coordinates[0][row] = row % side);
    const j = (coordinates[1][row] = (row - i) / side);
    for (let y = Math.max(0, j - 1); y <= Math.min(side - 1, j + 1); y++) {
      for (let x = Math.max(0, i - 1); x <= Math.min(side - 1, i + 1); x++) {
        if (points === 5 && x !== i && y !== j) continue;
        columns[count] = y * side + x;
        values[count++] = x === i && y === j ? points - 1 : -1;
      }
    }
    rowStart[row + 1] = count;
  }
  return {
    matrix: csr({ rowStart, columns: columns.subarray(0, count), values: values.subarray(0, count) }),
    coordinates,
  };
}

/** W3: a dominant, unsymmetric band. The native peer has the same formula. */
export function bandEntry(row: number, column: number, half: number): number {
  return row === column ? 2 * half + 1 : -(((7 * row + 3 * column) % 11) + 1) / 11;
}

export function bandMatrix(size: number, half: number): BandedMatrix {
  const width = 2 * half + 1;
  const values = new Float64Array(size * width);
  for (let row = 0; row < size; row++) {
    for (let column = Math.max(0, row - half); column <= Math.min(size - 1, row + half); column++) {
      values[row * width + column - row + half] = bandEntry(row, column, half);
    }
  }
  return { lower: half, upper: half, values };
}

export function tridiagonal(size: number): [Float64Array, Float64Array, Float64Array, Float64Array] {
  return [
    new Float64Array(size - 1).map((_, row) => bandEntry(row + 1, row, 1)),
    new Float64Array(size).fill(3),
    new Float64Array(size - 1).map((_, row) => bandEntry(row, row + 1, 1)),
    new Float64Array(size).fill(1),
  ];
}
