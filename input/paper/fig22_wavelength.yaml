# Fig. 22: the wavelength of both kinds of pattern as tau rises and lambda falls. The paper gives
# no numbers of beats here, beyond 10,000 to 50,000 for a cable to settle.
model: ionic
cell: shiferaw_fox
cable: {length: 30, dx: 0.02}
numerics: {front: grid}  # the paper's results are those of this grid, whose wave is 43% too slow
parameters:
  u: 10.2  # fitted, in place of the paper's 9: docs/results/paper-ionic.md
  tau_j_scale: 8
protocol:
  - {beats: 7000}
  - {ramp: {tau_j_scale: 10}, steps: 4, beats_per_step: 2500}
output: {every: 250}
sweep:
  parameters.bcl: [330, 345]
