# The wavelength study, docs/results/long-cable.md: jumps on two cables whose CV is so flat that only
# the maps had been there. The protocol is that of long_cable_jumps.yaml.
model: ionic
cell: shiferaw_fox
cable: {dx: 0.02}  # cm
parameters: {bcl: 400, u: 10.2, tau_j_scale: 2}
protocol:
  - {beats: 40}
  - {set: {bcl: 330}, beats: 60}
  - {ramp: {tau_j_scale: 5}, steps: 25, beats_per_step: 20}
  - {beats: 12000, until_steady: 1.0e-5}
  - {beats: 500}
output: {every: 250}
sweep:
  protocol.2.ramp.tau_j_scale, cable.length:  # cm
    - [4, 125]
    - [5, 72]
