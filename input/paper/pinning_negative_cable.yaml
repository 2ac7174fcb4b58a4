# docs/results/pinning.md: is there hysteresis if a large calcium transient shortens the APD?
model: ionic
cable: {length: 8, dx: 0.02}  # cm
parameters: {bcl: 400, u: 10.2, tau_j_scale: 2}
protocol:
  - {beats: 40}
  - {set: {bcl: 330}, beats: 60}  # the step gives every cell the same phase
  - {ramp: {tau_j_scale: 16}, steps: 15, beats_per_step: 20}
  - {beats: 1000}
  - {ramp: {bcl: 352}, steps: 22, beats_per_step: 100}
  - {ramp: {bcl: 330}, steps: 22, beats_per_step: 50}
output: {every: 500}
sweep:
  # Calcium inactivates the L-type current more steeply. Each ramp ends 2 ms short of the onset.
  parameters.gamma, parameters.c_inactivation, protocol.4.ramp.bcl:
    - [2.5, 1, 352]
    - [2.5, 2, 383]
    - [4, 2, 359]
