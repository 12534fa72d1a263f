# An ion-selective electrode: the sample on the left, the membrane on the right, and between them a jump that depends on
# both traces. A pulse in the sample dies away, and the state returns to the steady one.
title: An ion-selective electrode
parameters:
  pulse: 0.5 # 0 to 1.5
  slope: (sqrt(35) - 5)/10
mesh:
  interval: { x: [-1, 1], cells: 80 }
interfaces:
  - { at: 0, name: membrane, jump: -uPlus*uMinus }
layers: [{ diffusion: 1 }, { diffusion: 0.1 }]
boundary:
  left: { value: "t > 0.2 && t < 2 ? pulse : 0" }
  right: { value: 1 }
initial: "x < 0 ? slope*(x + 1) : 1 + 10*slope*(x - 1)"
time: { end: 24, tolerance: 1e-4, stops: [0.2, 2, 3.6, 12] }
probes:
  sample: -0.5
  membrane: 0.5
