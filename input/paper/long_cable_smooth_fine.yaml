# The long-cable study, docs/long-cable.md: its smooth patterns at half the dx. The
# wavelength is set from the pacing site outwards, so a short cable gives it too.
model: ionic
cell: shiferaw_fox
cable: {length: 10, dx: 0.01}  # cm
parameters: {bcl: 334, u: 9, tau_j_scale: 3}
protocol:
  - {beats: 300}
  - {set: {tau_j_scale: 9}, beats: 30000, until_steady: 1.0e-4}
  - {beats: 500}  # shows whether the last node too is at rest
output: {every: 250}
sweep:
  protocol.1.set.tau_j_scale: [4.7, 9]
