# The problem of main.ts, as a file.
title: A pipe that has sagged in its insulation
mesh: { file: pipe.msh, refine: 1 }
regions:
  steel: { diffusion: 45 }
  insulation: { diffusion: 0.04 }
boundary:
  bore: { transfer: 1500, ambient: 90 }
  jacket: { transfer: 10, ambient: 5 }
probes:
  in the steel: [0, 0.029]
  under the jacket: [0, -0.12]
