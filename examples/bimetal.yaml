# Brass on steel, warmed evenly. The brass grows more, so the strip curls towards the steel.
title: A bimetal strip
equation: elasticity
parameters:
  warming: 50 # -100 to 100
mesh:
  rectangle: { x: [0, 0.02], y: [0, 0.002], cells: [40, 4] }
  regions:
    brass: y > 0.001
  markers:
    root: x + y == 0
scheme: { name: fem, degree: 2 }
young: 200e9
poisson: 0.3
expansion: 12e-6*warming
regions:
  brass: { young: 100e9, expansion: 19e-6*warming }
boundary:
  left: { displacement: [0, null] }
  root: { displacement: [null, 0] }
probes:
  tip: [0.02, 0.001]
