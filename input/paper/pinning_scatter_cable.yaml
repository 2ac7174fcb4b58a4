# docs/results/pinning.md: does pinning survive noise in the release, and the diffusion of calcium?
model: ionic
cable: {length: 5}  # cm
parameters: {bcl: 400, u: 10.2, tau_j_scale: 2}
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
  parameters.calcium_noise, parameters.calcium_diffusion, cable.dx:  # the costliest come first
    - [0, 0, 0.005]
    - [0, 1.0e-7, 0.005]
    - [0, 0, 0.01]
    - [0, 1.0e-7, 0.01]
    - [0, 0, 0.02]
    - [0, 1.0e-7, 0.02]
    - [0, 1.0e-9, 0.01]
    - [0, 1.0e-8, 0.01]
    - [0, 1.0e-6, 0.01]
    - [0.001, 0, 0.01]
    - [0.003, 0, 0.01]
    - [0.01, 0, 0.01]
    - [0.03, 0, 0.01]
    - [0.1, 0, 0.01]
