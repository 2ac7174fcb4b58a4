# Fig. 3(a): a smooth pattern in the ionic cable.
model: ionic
cell: shiferaw_fox
cable: {length: 15, dx: 0.02}
parameters:
  u: 10.2  # fitted, in place of the paper's 9: docs/ionic-results.md
  bcl: 340
  tau_j_scale: 9
protocol:
  - {beats: 12000}
output: {every: 200}
