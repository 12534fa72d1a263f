# A current heats the neck of a copper fuse, whose resistance rises with its temperature. SI units.
title: Joule heating of a fuse
parameters:
  voltage: 0.1 # 0.01 to 0.3
mesh:
  triangulate:
    outline:
      - [0, 0]
      - { to: [0.01, 0] }
      - { to: [0.01, 0.004], name: anode }
      - { to: [0, 0.004] }
      - { to: [0, 0], name: cathode }
    holes: [{ centre: [0.005, 0.002], radius: 0.0016 }]
    size: 0.00025
definitions:
  # The law of Wiedemann and Franz, for a thermal conductivity of 400.
  conductivity: 400/(2.44e-8*temperature)
species:
  temperature:
    diffusion: 400
    source: conductivity*norm(grad(potential))^2
    boundary: { anode: { value: 300 }, cathode: { value: 300 } }
  potential:
    diffusion: conductivity
    boundary: { anode: { value: voltage }, cathode: { value: 0 } }
probes:
  neck: [0.005, 0.0002]
