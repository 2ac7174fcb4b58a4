# The fit of u, the slope of calcium release: at which values is a 15 cm cable smooth at BCL 345 and
# 340, and discontinuous at 330, as in the paper? docs/results/paper-ionic.md has the answer.
model: ionic
cell: shiferaw_fox
cable: {length: 15, dx: 0.02}  # cm
numerics: {front: grid}  # u is fitted to the paper's results, which are those of this grid
parameters: {tau_j_scale: 9}
protocol:
  - {beats: 12000, until_steady: 2.0e-5}
output: {every: 500}
sweep:
  parameters.u: [9, 10, 10.1, 10.2, 10.3]
  parameters.bcl: [345, 340, 330]
