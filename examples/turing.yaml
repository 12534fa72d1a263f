# Schnakenberg's reaction. The substrate diffuses faster than the activator that feeds on it, so spots form.
title: A Turing pattern
parameters:
  cells: 64 # 24 to 96
  end: 60 # 10 to 100
  size: 0.0025 # 0.001 to 0.01
mesh:
  rectangle: { cells: cells }
scheme: { name: fve, mass: lumped }
species:
  activator:
    diffusion: size/2
    source: 0.1 - activator + activator^2*substrate
    initial: 1 + 0.1*sin(1000*x*y + 77*x)
  substrate:
    diffusion: 20*size
    source: 0.9 - activator^2*substrate
    initial: 0.9
time: { end: end, tolerance: 1e-3 }
probes:
  middle: [0.5, 0.5]
