# With an exact solution, a convergence study derives the source and the boundary values itself.
title: Schemes on one problem
parameters:
  waves: 1 # 1 to 9
mesh:
  rectangle: { cells: 10 }
diffusion: 1 + x*y
source: 2*(waves*pi)^2*(1 + x*y)*sin(waves*pi*x)*sin(waves*pi*y) - waves*pi*(y*cos(waves*pi*x)*sin(waves*pi*y) + x*sin(waves*pi*x)*cos(waves*pi*y))
boundary:
  "*": { value: 0 }
exact: sin(waves*pi*x)*sin(waves*pi*y)
schemes: [fve, fem, { name: fve, degree: 2 }, { name: lobattoFd, degree: 3 }]
