# Ponded water soaks into loam, by Richards' equation with the laws of van Genuchten and Mualem. u is the pressure head,
# and x the depth. Centimetres and days.
title: Infiltration into soil
parameters:
  pond: 1 # 0 to 10
  alpha: 0.036
  n: 1.56
  m: 1 - 1/n
mesh:
  interval: { x: [0, 60], cells: 60 }
definitions:
  saturation: (1 + (alpha*max(-u, 0))^n)^(-m)
  conductivity: 24.96*sqrt(saturation)*(1 - (1 - saturation^(1/m))^m)^2
stored: 0.078 + 0.352*saturation
diffusion: conductivity
flux: conductivity # gravity
initial: -100
boundary:
  left: { value: pond }
  right: { open: true }
time: { end: 0.25, tolerance: 1e-4 }
probes:
  front: 43
