"""Solves a system from writePetsc, on as many ranks as it is started on: solve.py system.bin solution.bin [options]"""

import sys

import petsc4py

petsc4py.init(sys.argv[:1] + sys.argv[3:])
from petsc4py import PETSc  # noqa: E402

system = PETSc.Viewer().createBinary(sys.argv[1], "r")
matrix = PETSc.Mat().load(system)
load = PETSc.Vec().load(system)

solver = PETSc.KSP().create()
solver.setOperators(matrix)
solver.setType("bcgs")
solver.getPC().setType("hypre")
# readPetsc judges the true residual.
solver.setNormType(PETSc.KSP.NormType.UNPRECONDITIONED)
solver.setTolerances(rtol=1e-12)
solver.setFromOptions()

solution = load.duplicate()
solver.solve(load, solution)
if solver.getConvergedReason() <= 0:
    sys.exit(f"PETSc did not converge; its reason is {solver.getConvergedReason()}.")
solution.view(PETSc.Viewer().createBinary(sys.argv[2], "w"))
PETSc.Sys.Print(f"{solver.getIterationNumber()} iterations on {PETSc.COMM_WORLD.size} ranks")
