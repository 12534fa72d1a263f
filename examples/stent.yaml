# A coated stent releases its drug through a topcoat into the wall of an artery, where it is carried off and used up.
# Lengths are in millimetres and times in days. The values are typical, not those of any one device.
title: A drug-eluting stent
parameters:
  topcoat: 300 # 0 to 2000, its resistance
mesh:
  interval: { nodes: [-0.0126, 0, 0.05, 0.5] }
  refine: 5
  regions: { coating: x < 0 }
interfaces:
  - { at: 0, name: topcoat, resistance: topcoat }
  # This one falls between the mesh's points.
  - { at: 0.011, name: lamina, resistance: 4 }
layers:
  - { diffusion: 8.6e-5 }
  - { diffusion: 0.05, velocity: 0.002 }
  - { diffusion: 0.007, velocity: 0.002, reaction: 0.5, storage: 0.61 }
boundary:
  right: { value: 0 }
initial: "x < 0 ? 1 : 0"
time: { end: 20, tolerance: 1e-4, stops: [1, 2, 5, 10] }
probes:
  coating: -0.006
  wall: 0.05
