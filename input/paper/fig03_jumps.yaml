# Fig. 3(b): at a shorter BCL, calcium alternans jumps at its nodes. Figs. 19 and 20 start here.
model: ionic
cell: shiferaw_fox
cable: {length: 15, dx: 0.02}
numerics: {front: grid}  # the paper's results are those of this grid, whose wave is 43% too slow
parameters:
  u: 10.2  # fitted, in place of the paper's 9: docs/results/paper-ionic.md
  bcl: 330
  tau_j_scale: 9
protocol:
  - {beats: 12000}
output: {every: 200}
