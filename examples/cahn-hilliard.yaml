# A mixture separates into two phases. The equation of fourth order is two of second, and the potential stores nothing.
title: Spinodal decomposition
parameters:
  cells: 48 # 24 to 96
  end: 200 # 50 to 1000
mesh:
  rectangle: { x: [0, 60], y: [0, 60], cells: cells }
periodic: [x, y]
species:
  share:
    flux: -grad(potential)
    initial: 0.5 + 0.05*sin(7*x*y + 3*x^2)
  potential:
    storage: 0
    reaction: 1
    flux: grad(share)
    source: share*(1 - share)*(1 - 2*share)
time: { end: end, tolerance: 1e-2 }
probes:
  middle: [30, 30]
