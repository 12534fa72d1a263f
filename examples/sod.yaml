# Sod's shock tube: a membrane bursts, and sends a fan to the left, and a contact and a shock to the right.
title: Sod's tube
equation: gas
mesh:
  interval: { cells: 400 }
initial:
  density: "x < 0.5 ? 1 : 0.125"
  pressure: "x < 0.5 ? 1 : 0.1"
time: { end: 0.2 }
probes:
  behind: 0.75
