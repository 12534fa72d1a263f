"""W1 in FEniCSx, with conjugate gradients and hypre. The argument is a number of squares along a side, or a Gmsh file.
With "cube" for it, the problem is a unit source in a million tetrahedral unknowns, and the answer is the integral.

Compiling the forms is not timed. Assembly includes the sparsity pattern and the boundary values, as ours does.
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


def build_mesh(source: str) -> mesh.Mesh:
    if source == "cube":
        return mesh.create_unit_cube(MPI.COMM_WORLD, 100, 100, 100)
    if not source.endswith(".msh"):
        return mesh.create_unit_square(MPI.COMM_WORLD, int(source), int(source))
    import meshio

    read = meshio.read(source)
    shape = ufl.Mesh(ufl.VectorElement("Lagrange", "triangle", 1))
    return mesh.create_mesh(MPI.COMM_WORLD, read.cells_dict["triangle"], read.points[:, :2], shape)


start = perf_counter()
grid = build_mesh(sys.argv[1])
space = fem.FunctionSpace(grid, ("Lagrange", 1))
dimension = grid.topology.dim
grid.topology.create_connectivity(dimension - 1, dimension)
outer = fem.locate_dofs_topological(space, dimension - 1, mesh.exterior_facet_indices(grid.topology))
conditions = [fem.dirichletbc(PETSc.ScalarType(0), outer, space)]
meshing = perf_counter() - start

x, y, *_ = ufl.SpatialCoordinate(grid)
exact = ufl.sin(ufl.pi * x) * ufl.sin(ufl.pi * y)
trial, test = ufl.TrialFunction(space), ufl.TestFunction(space)
# The degree of our default rule. Left to itself FEniCSx picks a higher one, and is slower.
dx = ufl.dx(metadata={"quadrature_degree": 2})
bilinear = fem.form((1 + x * y) * ufl.dot(ufl.grad(trial), ufl.grad(test)) * dx)
linear = fem.form((1 if dimension == 3 else -ufl.div((1 + x * y) * ufl.grad(exact))) * test * dx)

start = perf_counter()
matrix = petsc.assemble_matrix(bilinear, bcs=conditions)
matrix.assemble()
load = petsc.assemble_vector(linear)
petsc.set_bc(load, conditions)
assembly = perf_counter() - start

start = perf_counter()
u = fem.Function(space)
solver = PETSc.KSP().create(grid.comm)
solver.setOperators(matrix)
solver.setType("cg")
solver.setNormType(PETSc.KSP.NormType.UNPRECONDITIONED)
solver.getPC().setType("hypre")
solver.setTolerances(rtol=1e-10)
solver.solve(load, u.vector)
solve = perf_counter() - start
assert solver.getConvergedReason() > 0

answer = numpy.sqrt(fem.assemble_scalar(fem.form((u - exact) ** 2 * ufl.dx(metadata={"quadrature_degree": 5}))))
if dimension == 3:
    answer = fem.assemble_scalar(fem.form(u * dx))
print(json.dumps({"mesh": meshing, "assembly": assembly, "solve": solve, "assembly and solve": assembly + solve, "total": meshing + assembly + solve, "answer": answer}))
