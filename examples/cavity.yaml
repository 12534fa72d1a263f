# A lid drags the fluid round. What has no condition is a wall at rest.
title: Slow flow in a cavity
equation: stokes
parameters:
  depth: 1 # 0.3 to 2.5
  lid: 1 # -2 to 2
mesh:
  rectangle: { y: [0, depth], cells: [48, 48] }
viscosity: 1
boundary:
  top: { velocity: [lid, 0] }
probes:
  centre: [0.5, depth/2]
