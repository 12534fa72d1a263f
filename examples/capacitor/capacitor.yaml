# The field between two spheres. Eight times the outflow is the capacitance, 8 pi.
title: A spherical capacitor
mesh: octant.msh
diffusion: 1 # the permittivity
boundary:
  inner: { value: 1 }
  outer: { value: 0 }
probes:
  middle: [1, 1, 0.5]
