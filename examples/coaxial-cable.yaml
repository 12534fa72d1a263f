# The potential in a cable with two dielectrics. The outflow through the shield is the capacitance over epsilon 0:
# 2 pi / (ln(2)/4 + ln(1.5)/1) = 10.856.
title: A coaxial cable
mesh:
  triangulate:
    outline: { centre: [0, 0], radius: 3, name: shield }
    holes: [{ centre: [0, 0], radius: 1, name: core }]
    regions:
      sleeve: { centre: [0, 0], radius: 2 }
    size: 0.05*hypot(x, y)
diffusion: 1
regions:
  sleeve: { diffusion: 4 }
boundary:
  core: { value: 1 }
  shield: { value: 0 }
