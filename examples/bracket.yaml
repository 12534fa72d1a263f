# A steel angle, fixed to a wall, with a load on its shelf.
title: A bracket in 3D
equation: elasticity
parameters:
  load: 1000 # 100 to 5000
mesh:
  triangulate:
    outline:
      - [0, 0]
      - [0.01, 0]
      - [0.01, 0.04]
      - { to: [0.02, 0.05], centre: [0.02, 0.04], clockwise: true }
      - [0.06, 0.05]
      - [0.06, 0.06]
      - { to: [0, 0.06], name: shelf }
      - { to: [0, 0], name: wall }
    size: 0.006
  extrude: { z: [0, 0.03], cells: 3 }
young: 210e9
poisson: 0.3
boundary:
  wall: { displacement: [0, 0, 0] }
  shelf: { pressure: load/(0.06*0.03) }
probes:
  tip: [0.06, 0.06, 0.015]
