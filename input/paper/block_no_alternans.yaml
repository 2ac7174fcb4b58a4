# The study of block, docs/results/block.md: the cable of Fig. 3, paced too slowly to alternate.
model: ionic
cell: shiferaw_fox
cable: {length: 15, dx: 0.02}
numerics: {front: grid}  # the paper's results are those of this grid, whose wave is 43% too slow
parameters:
  u: 10.2  # fitted, in place of the paper's 9: docs/results/paper-ionic.md
  bcl: 380
  tau_j_scale: 9
protocol:
  - {beats: 1000}
output: {every: 200}
