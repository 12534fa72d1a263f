# A leak of 2 kg a day in an aquifer, and a well downstream that takes part of it out. Lengths are in metres.
# Try: covolume solve groundwater-plume.yaml --frames 10 --out plume.pvd --out plume.png
title: A plume and a well
parameters:
  pumping: 3 # 0 to 12
mesh:
  rectangle: { x: [0, 300], y: [0, 120], cells: [75, 30] }
scheme: { name: upwind, flux: exponential }
storage: 0.3 # the porosity
velocity: [0.2, 0]
diffusion: [[1, 0], [0, 0.2]]
pointSources:
  - { at: [40, 60], rate: 2 }
  - { at: [160, 64], rate: -pumping*u }
boundary:
  right: { open: true }
time: { end: 1500, tolerance: 1e-4 }
probes:
  well: [160, 64]
