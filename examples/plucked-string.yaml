# A string that is let go from a kink. After half a period it has the same shape, turned half round.
title: A plucked string
equation: wave
mesh:
  interval: { x: [0, 1], cells: 400 }
diffusion: 100 # the tension
storage: 0.01 # the mass of a metre
boundary:
  "*": { value: 0 }
initial: 0.01*min(x/0.25, (1 - x)/0.75)
time: { end: 0.01, step: 1e-5 }
probes:
  mirror: 0.75
