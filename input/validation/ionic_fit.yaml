# The fitted u at half of every time step: is the cable still smooth at BCL 345 and 340, and
# discontinuous at 330? docs/results/paper-ionic.md has the answer.
model: ionic
cell: shiferaw_fox
cable: {length: 15, dx: 0.02}  # cm
parameters: {u: 10.2, tau_j_scale: 9}
numerics: {front: grid, refine: 2}  # u is fitted on the paper's grid
protocol:
  - {beats: 6000}
output: {every: 500}
sweep:
  parameters.bcl: [345, 340, 330]
