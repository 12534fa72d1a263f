# Groundwater flows around a lens of clay, and carries a solute in from a stretch of the left side. Metres and days.
title: A solute in a computed flow
parameters:
  clay: 0.01 # 0.001 to 10
mesh:
  rectangle: { x: [0, 100], y: [0, 40], cells: [60, 24], shape: triangle }
  boundaries: { spill: x < 1e-6 && abs(y - 22) < 5, clean: x < 1e-6 && abs(y - 22) > 5 }
  regions: { lens: abs(x - 45) < 15 && abs(y - 20) < 6.5 }
scheme: { name: upwind, flux: exponential }
species:
  solute:
    storage: 0.3 # the porosity
    diffusion: 0.005
    velocity: -10*grad(head)
    regions: { lens: { velocity: -clay*grad(head) } }
    boundary: { spill: { value: 1 }, clean: { value: 0 }, right: { open: true } }
  head:
    storage: 0
    diffusion: 10
    regions: { lens: { diffusion: clay } }
    boundary: { left: { value: 1 }, right: { value: 0 } }
time: { end: 400, tolerance: 1e-3 }
probes:
  downstream: [80, 26]
