# A concrete floor runs through an insulated wall to a balcony, and carries the heat out. Lengths are in metres.
title: A heat bridge in a wall
parameters:
  outside: -10 # -30 to 15
  insulation: 0.14 # 0.04 to 0.3
  joint: 2.3 # 0.05 to 2.3, the conductivity where the floor crosses the insulation
mesh:
  triangulate:
    outline:
      - [0, -0.8]
      - { to: [0.2 + insulation, -0.8], name: cut }
      - [0.2 + insulation, -0.1]
      - [1.1, -0.1]
      - [1.1, 0.1]
      - [0.2 + insulation, 0.1]
      - [0.2 + insulation, 0.8]
      - { to: [0, 0.8], name: cut }
      - { to: [0, 0.1], name: room }
      - { to: [-0.8, 0.1], name: room }
      - { to: [-0.8, -0.1], name: cut }
      - { to: [0, -0.1], name: room }
      - { to: [0, -0.8], name: room }
    regions:
      upper: [[0.2, 0.1], [0.2 + insulation, 0.1], [0.2 + insulation, 0.8], [0.2, 0.8]]
      lower: [[0.2, -0.8], [0.2 + insulation, -0.8], [0.2 + insulation, -0.1], [0.2, -0.1]]
      joint: [[0.2, -0.1], [0.2 + insulation, -0.1], [0.2 + insulation, 0.1], [0.2, 0.1]]
    size: 0.025
diffusion: 2.3
regions:
  upper: { diffusion: 0.035 }
  lower: { diffusion: 0.035 }
  joint: { diffusion: joint }
boundary:
  room: { transfer: 7.7, ambient: 20 }
  outline: { transfer: 25, ambient: outside }
probes:
  corner: [0, 0.1]
