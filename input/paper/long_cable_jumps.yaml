# The long-cable study, docs/long-cable.md: discontinuous patterns. Nodes only ever move inwards, so
# the first hold spreads them out at a large lambda, and the second lowers it.
model: ionic
cell: shiferaw_fox
cable: {length: 60, dx: 0.02}  # cm
parameters: {bcl: 330, u: 10.2, tau_j_scale: 4}  # u is fitted: docs/ionic-results.md
protocol:
  - {beats: 300}
  - {set: {tau_j_scale: 9}, beats: 50000, until_steady: 1.0e-4}
  - {beats: 500}  # shows whether the last node too is at rest
output: {every: 250}
sweep:
  protocol.1.set.tau_j_scale: [5.4, 6.3, 7.5, 9]
