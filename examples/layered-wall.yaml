# Heat through a house wall. The resistances add up, so 25 / 3.2693 = 7.647 W/m² pass.
title: Brick, mineral wool and plaster
mesh:
  interval: { nodes: [0, 0.2, 0.3, 0.315] }
  refine: 3
  regions: { brick: x < 0.2, wool: x > 0.2 && x < 0.3, plaster: x > 0.3 }
regions:
  brick: { diffusion: 0.8 }
  wool: { diffusion: 0.0353 }
  plaster: { diffusion: 0.7 }
boundary:
  left: { transfer: 25, ambient: -5 }
  right: { transfer: 8, ambient: 20 }
probes:
  inner surface: 0.315
