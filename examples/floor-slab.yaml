# A concrete slab that rests on two walls, and is built into the other two.
title: A floor slab
equation: plate
parameters:
  thickness: 0.2
mesh:
  rectangle: { x: [0, 6], y: [0, 6], cells: 48 }
rigidity: 30e9*thickness^3/(12*(1 - 0.2^2))
load: 5000
boundary:
  left: { support: simple }
  right: { support: simple }
probes:
  centre: [3, 3]
