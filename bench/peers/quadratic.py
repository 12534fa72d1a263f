"""The assembly of W1 with quadratic elements and a million unknowns, in FEniCSx. The argument is P2 or Q2.

Compiling the forms is not timed, and neither is numbering the unknowns, although our time includes that.
"""

import json
import sys
from time import perf_counter

import numpy
import ufl
from dolfinx import fem, mesh
from dolfinx.fem import petsc
from mpi4py import MPI
from petsc4py import PETSc


def state(side: int) -> tuple:
    shape = mesh.CellType.triangle if sys.argv[1] == "P2" else mesh.CellType.quadrilateral
    grid = mesh.create_unit_square(MPI.COMM_WORLD, side, side, shape)
    space = fem.FunctionSpace(grid, ("Lagrange", 2))
    grid.topology.create_connectivity(1, 2)
    outer = fem.locate_dofs_topological(space, 1, mesh.exterior_facet_indices(grid.topology))
    x, y = ufl.SpatialCoordinate(grid)
    exact = ufl.sin(ufl.pi * x) * ufl.sin(ufl.pi * y)
    trial, test = ufl.TrialFunction(space), ufl.TestFunction(space)
    dx = ufl.dx(metadata={"quadrature_degree": 4})
    bilinear = fem.form((1 + x * y) * ufl.dot(ufl.grad(trial), ufl.grad(test)) * dx)
    linear = fem.form(-ufl.div((1 + x * y) * ufl.grad(exact)) * test * dx)
    return bilinear, linear, [fem.dirichletbc(PETSc.ScalarType(0), outer, space)], exact, fem.Function(space)


def assemble(bilinear, linear, conditions) -> tuple:
    matrix = petsc.assemble_matrix(bilinear, bcs=conditions)
    matrix.assemble()
    load = petsc.assemble_vector(linear)
    petsc.set_bc(load, conditions)
    return matrix, load


forms = state(500)[:3]
start = perf_counter()
assemble(*forms)
assembly = perf_counter() - start

# The answer is that of a small problem, solved directly.
*forms, exact, u = state(50)
matrix, load = assemble(*forms)
solver = PETSc.KSP().create(MPI.COMM_WORLD)
solver.setOperators(matrix)
solver.setType("preonly")
solver.getPC().setType("lu")
solver.solve(load, u.vector)
answer = numpy.sqrt(fem.assemble_scalar(fem.form((u - exact) ** 2 * ufl.dx(metadata={"quadrature_degree": 8}))))
print(json.dumps({"assembly": assembly, "answer": answer}))
