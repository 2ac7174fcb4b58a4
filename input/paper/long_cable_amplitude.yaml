# The wavelength study, docs/results/long-cable.md: the size of alternans on a cable too short for a node.
# It shows that the discontinuous series is equally unstable at each of its points.
model: ionic
cell: shiferaw_fox
cable: {length: 1, dx: 0.01}  # cm
numerics: {front: resolved}
parameters: {bcl: 330, u: 10.2}
protocol:
  - {beats: 3000, until_steady: 1.0e-6}
sweep:
  parameters.tau_j_scale: [7, 8, 9, 10.5, 12, 14, 16]
