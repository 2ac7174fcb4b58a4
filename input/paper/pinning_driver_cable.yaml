# docs/results/pinning.md: pinning as the instability passes from calcium to voltage.
model: ionic
cable: {length: 5, dx: 0.02}  # cm
parameters: {bcl: 440, tau_j_scale: 2}
protocol:
  - {beats: 40}
  - {set: {bcl: 330}, beats: 60}  # the step gives every cell the same phase
  - {ramp: {tau_j_scale: 16}, steps: 15, beats_per_step: 20}  # a node enters from the far end
  - {beats: 1500}
  - {ramp: {diffusion: 2.5e-4}, steps: 10, beats_per_step: 30}  # shortens every length by √2
  - {beats: 1200}
  - {ramp: {diffusion: 5.0e-4}, steps: 10, beats_per_step: 30}  # lets the nodes go
  - {beats: 1200}
output: {every: 500}
sweep:
  # A flatter release and a steeper APD restitution, each paced nearly as fast as it can follow.
  parameters.u, parameters.tau_f, protocol.1.set.bcl:
    - [10.2, 30, 330]
    - [9.6, 32, 330]
    - [9, 34, 330]
    - [8.5, 35.5, 335]
    - [8, 37, 340]
    - [7, 40, 348]
    - [2, 55, 367]
