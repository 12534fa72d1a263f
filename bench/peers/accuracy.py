"""W1's problem in FEniCSx, from the mesh to the solution. The arguments are the degree, and the squares along a side.

The faster of a direct solver and of conjugate gradients with hypre counts, and each has had its forms compiled before.
"""

import json
import sys
from time import perf_counter

import numpy
import ufl
from dolfinx import fem, mesh
from dolfinx.fem import petsc
from mpi4py import MPI

degree, side = int(sys.argv[1]), int(sys.argv[2])
DIRECT = {"ksp_type": "preonly", "pc_type": "cholesky", "pc_factor_mat_solver_type": "cholmod"}
MULTIGRID = {"ksp_type": "cg", "pc_type": "hypre", "ksp_rtol": 1e-10}


def run(cells: int, options: dict) -> tuple:
    start = perf_counter()
    grid = mesh.create_unit_square(MPI.COMM_WORLD, cells, cells)
    space = fem.FunctionSpace(grid, ("Lagrange", degree))
    grid.topology.create_connectivity(1, 2)
    outer = fem.locate_dofs_topological(space, 1, mesh.exterior_facet_indices(grid.topology))
    seconds = perf_counter() - start

    x, y = ufl.SpatialCoordinate(grid)
    exact = ufl.sin(ufl.pi * x) * ufl.sin(ufl.pi * y)
    trial, test = ufl.TrialFunction(space), ufl.TestFunction(space)
    dx = ufl.dx(metadata={"quadrature_degree": 2 * degree})
    bilinear = fem.form((1 + x * y) * ufl.dot(ufl.grad(trial), ufl.grad(test)) * dx)
    linear = fem.form(-ufl.div((1 + x * y) * ufl.grad(exact)) * test * dx)

    start = perf_counter()
    conditions = [fem.dirichletbc(0.0, outer, space)]
    u = petsc.LinearProblem(bilinear, linear, conditions, fem.Function(space), options).solve()
    seconds += perf_counter() - start
    squares = fem.form((u - exact) ** 2 * ufl.dx(metadata={"quadrature_degree": 2 * degree + 4}))
    return seconds, numpy.sqrt(fem.assemble_scalar(squares))


unknowns = (side * degree) ** 2
runs = [run(side, MULTIGRID) for _ in range(3 if unknowns < 2e5 else 1)]
runs += [run(side, DIRECT) for _ in range(3 if unknowns < 2e5 else 0)]
total, answer = min(runs)
print(json.dumps({"total": total, "answer": answer}))
