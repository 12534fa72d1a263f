# Water at 5 C freezes from a wall at -10 C. The latent heat is a narrow peak in the heat capacity. SI units.
title: Water freezes
parameters:
  wall: -10 # -40 to -1
  latent: 3.34e8
  width: 0.25
mesh:
  interval: { x: [0, 0.1], cells: 200 }
diffusion: 1.4 - 0.8*tanh(u/width)
capacity: 3.15e6 + 1.05e6*tanh(u/width) + latent*exp(-(u/width)^2)/(width*sqrt(pi))
initial: 5
boundary:
  left: { value: wall }
time: { end: 3600, tolerance: 1e-4 }
probes:
  ice: 0.005
