# A lid drags the fluid round. What has no condition is a wall at rest.
title: Slow flow in a cavity
equation: stokes
parameters:
  depth: 1
  lid: 1
mesh:
  rectangle: { y: [0, depth], cells: [48, 48] }
viscosity: 1
boundary:
  top: { velocity: [lid, 0] }
probes:
  centre: [0.5, depth/2]
