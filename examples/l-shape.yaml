# The gradient is infinite at the inner corner. The mesh refines itself there, until the error is known to be small.
title: An L-shaped membrane under load
parameters:
  tolerance: 0.002 # 0.0005 to 0.02
mesh:
  triangulate: { outline: [[-1, -1], [0, -1], [0, 0], [1, 0], [1, 1], [-1, 1]], size: 0.5 }
diffusion: 1
source: 1
boundary:
  "*": { value: 0 }
adaptive: { tolerance: tolerance }
probes:
  middle: [-0.5, 0.5]
