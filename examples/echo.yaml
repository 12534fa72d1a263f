# A clap in a room with rigid walls. No air leaves, and the pressure pushes on the walls as it does inside.
title: An echo
parameters: { cells: 40 }
mesh:
  rectangle: { cells: cells }
scheme: { name: dg, degree: 2 }
species:
  pressure:
    flux: [vx, vy]
    initial: exp(-200*((x - 0.3)^2 + (y - 0.4)^2))
  vx:
    flux: [pressure, 0]
    boundary: { "*": { open: true } }
  vy:
    flux: [0, pressure]
    boundary: { "*": { open: true } }
time: { end: 0.5, tolerance: 1e-3 }
