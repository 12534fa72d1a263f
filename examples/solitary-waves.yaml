# In the regularised long wave equation a tall wave overtakes a low one, and both come out as they went in.
title: Two solitary waves
parameters:
  fast: 3 # 2 to 3.5
  slow: 1.5 # 1.1 to 2
mesh:
  interval: { x: [0, 30], cells: 400 }
gradientStorage: 0.1
flux: u + u^2/2
boundary:
  "*": { value: 0 }
initial: >
  3*(fast - 1)*sech(sqrt((fast - 1)/(0.4*fast))*(x - 5))^2 +
  3*(slow - 1)*sech(sqrt((slow - 1)/(0.4*slow))*(x - 11))^2
time: { end: 6, step: 0.02, stepper: crank-nicolson }
