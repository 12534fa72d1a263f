# Cars at a light that turns green. u is their density, and they slow down as it rises.
title: A traffic light
mesh:
  interval: { x: [-3, 2], cells: 500 }
scheme: dg
flux: u*(1 - u)
initial: "x < -1.5 ? 0.3 : x < 0"
boundary:
  left: { value: 0.3 }
  right: { open: true }
time: { end: 1 }
probes:
  road: -1.9
  queue: -1.7
  light: 0
