# The ions of a salt solution of 10 mM gather at a charged electrode (Poisson, Nernst and Planck). SI units.
title: An electric double layer
parameters:
  voltage: 0.1 # 0.01 to 0.3
  salt: 10 # 1 to 100
  thermal: 0.025693 # RT/F
  faraday: 96485
mesh:
  interval: { x: [0, 5e-8], cells: 300, grading: 200 }
scheme: { name: upwind, flux: exponential }
definitions:
  drift: -2e-9/thermal*grad(potential)
species:
  potential:
    diffusion: 78.5*8.854e-12
    source: faraday*(cations - anions)
    boundary: { left: { value: voltage }, right: { value: 0 } }
  cations:
    diffusion: 2e-9
    velocity: drift
    boundary: { right: { value: salt } }
  anions:
    diffusion: 2e-9
    velocity: -drift
    boundary: { right: { value: salt } }
probes:
  electrode: 0
