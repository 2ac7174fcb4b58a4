# The long-cable study, docs/long-cable.md: smooth patterns, at a BCL near the onset. With the
# fitted u they would turn discontinuous at large lambda, so this keeps the paper's.
model: ionic
cell: shiferaw_fox
cable: {length: 60, dx: 0.02}  # cm
parameters: {bcl: 334, u: 9, tau_j_scale: 3}
protocol:
  - {beats: 300}
  - {set: {tau_j_scale: 9}, beats: 50000, until_steady: 1.0e-4}
  - {beats: 500}  # shows whether the last node too is at rest
output: {every: 250}
sweep:
  protocol.1.set.tau_j_scale: [4.7, 5.7, 7, 9]
