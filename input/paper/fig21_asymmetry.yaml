# Fig. 21: as tau falls and lambda rises, the jump at a pinned node evens out.
model: ionic
cell: shiferaw_fox
cable: {length: 15, dx: 0.02}
numerics: {front: grid}  # the paper's results are those of this grid, whose wave is 43% too slow
parameters:
  u: 10.2  # fitted, in place of the paper's 9: docs/results/paper-ionic.md
  bcl: 330
  tau_j_scale: 10
protocol:
  - {beats: 12000}
  - {ramp: {tau_j_scale: 6}, steps: 40, beats_per_step: 200}
output: {every: 1000}
