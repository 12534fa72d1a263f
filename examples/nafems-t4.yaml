# NAFEMS benchmark T4. The series solution at E is 18.2538.
title: A plate with convection on two sides
parameters:
  n: 20
mesh:
  rectangle: { x: [0, 0.6], y: [0, 1], cells: [6*n, 10*n] }
diffusion: 52
boundary:
  bottom: { value: 100 }
  right: { transfer: 750, ambient: 0 }
  top: { transfer: 750, ambient: 0 }
probes:
  E: [0.6, 0.2]
