# The long-cable study, docs/long-cable.md: its discontinuous patterns at half the dx. The
# wavelength is set from the pacing site outwards, so a shorter cable gives it too.
model: ionic
cell: shiferaw_fox
cable: {length: 40, dx: 0.01}  # cm
parameters: {bcl: 330, u: 10.2, tau_j_scale: 4}  # u is fitted: docs/ionic-results.md
protocol:
  - {beats: 300}
  - {set: {tau_j_scale: 9}, beats: 30000, until_steady: 1.0e-4}
  - {beats: 500}  # shows whether the last node too is at rest
output: {every: 250}
sweep:
  protocol.1.set.tau_j_scale: [7.5, 9]
