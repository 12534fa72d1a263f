# A quarter of a steel strip under tension. The hole about triples the stress at its crown.
title: A strip with a hole
equation: elasticity
parameters:
  radius: 0.01 # 0.003 to 0.04
  pull: 1e8
mesh:
  triangulate:
    outline:
      - [radius, 0]
      - { to: [0.1, 0], name: bottom }
      - { to: [0.1, 0.05], name: right }
      - [0, 0.05]
      - { to: [0, radius], name: left }
      - { to: [radius, 0], centre: [0, 0], clockwise: true, name: hole }
    size: 0.1*hypot(x, y)
scheme: { name: fve, degree: 2 }
plane: stress
young: 210e9
poisson: 0.3
boundary:
  left: { roller: true }
  bottom: { roller: true }
  right: { traction: [pull, 0] }
probes:
  crown: [0, radius]
