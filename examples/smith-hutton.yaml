# Smith and Hutton, "The numerical treatment of advection: a performance comparison of current methods".
title: A front carried round a bend
mesh:
  rectangle: { x: [-1, 1], y: [0, 1], cells: [200, 100] }
  boundaries: { inlet: y == 0 && x < 0, outlet: y == 0 && x > 0 }
diffusion: 0.01
velocity: [2*y*(1 - x^2), -2*x*(1 - y^2)]
boundary:
  "*": { value: 1 - tanh(10) }
  inlet: { value: 1 + tanh(10*(2*x + 1)) }
  outlet: { open: true }
probes: { a: [0.1, 0], b: [0.3, 0], c: [0.5, 0], d: [0.7, 0] }
