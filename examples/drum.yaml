# A round membrane. Its eigenvalues are the squared zeros of Bessel functions: 5.783, 14.68 twice, 26.37 twice, 30.47.
title: The modes of a drum
mesh:
  triangulate:
    outline: { centre: [0, 0], radius: 1, name: rim }
    size: 0.12
diffusion: 1
boundary:
  rim: { value: 0 }
modes: { count: 6 }
probes:
  centre: [0, 0]
