title: A cantilever under its weight and a load at its tip
equation: beam
mesh:
  interval: { x: [0, 2], cells: 100 }
rigidity: 4e5
load: 200
pointLoads:
  - { at: 2, force: 500 }
boundary:
  right: { support: free }
probes:
  tip: 2
