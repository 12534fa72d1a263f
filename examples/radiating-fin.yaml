# A steel fin in a vacuum, 2 mm thick, that radiates from both faces. Its conductivity falls as it heats.
title: A radiating fin
parameters: { sigma: 5.670e-8, emissivity: 0.8, thickness: 0.002, space: 3 }
mesh:
  interval: { x: [0, 0.2], cells: 40, grading: 4 }
scheme: { name: fve, degree: 2 }
diffusion: 54 - 0.03*(u - 293)
source: -2*emissivity*sigma*(u^4 - space^4)/thickness
boundary:
  left: { value: 600 }
probes:
  tip: 0.2
