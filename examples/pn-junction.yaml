# A silicon diode under forward bias, by drift and diffusion with the fluxes of Scharfetter and Gummel. SI units.
title: A p-n junction
parameters:
  bias: 0.4 # -1 to 0.6
  doping: 1e22
  intrinsic: 1e16
  thermal: 0.025852 # kT/q
  builtIn: thermal*log(doping/intrinsic)
mesh:
  interval: { x: [-5e-6, 5e-6], cells: 1000 }
scheme: { name: upwind, flux: exponential }
definitions:
  recombination: (electrons*holes - intrinsic^2)/(1e-6*(electrons + holes + 2*intrinsic))
species:
  potential:
    diffusion: 11.7*8.854e-12
    source: 1.602e-19*(holes - electrons + doping*sign(x))
    boundary: { left: { value: bias - builtIn }, right: { value: builtIn } }
  electrons:
    diffusion: 3.5e-3
    velocity: 3.5e-3/thermal*grad(potential)
    source: -recombination
    boundary: { left: { value: intrinsic^2/doping }, right: { value: doping } }
  holes:
    diffusion: 1.2e-3
    velocity: -1.2e-3/thermal*grad(potential)
    source: -recombination
    boundary: { left: { value: doping }, right: { value: intrinsic^2/doping } }
probes:
  junction: 0
