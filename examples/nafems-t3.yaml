# NAFEMS benchmark T3: a steel wall with one face at a changing temperature. The target at B is 36.60.
title: NAFEMS T3
mesh:
  interval: { x: [0, 0.1], cells: 40 }
scheme: { name: fve, degree: 2 }
diffusion: 35
storage: 7200 * 440.5
boundary:
  left: { value: 0 }
  right: { value: 100*sin(pi*t/40) }
time: { end: 32, stops: [8, 16, 24] }
probes:
  B: 0.08
