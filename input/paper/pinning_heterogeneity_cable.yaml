# docs/results/pinning.md: how much heterogeneity holds a node against a ramp?
model: ionic
cable: {length: 5, dx: 0.02}  # cm
parameters: {bcl: 400, u: 10.2, tau_j_scale: 2}
heterogeneity:
  u:
    - {shape: noise, mode: multiply, sd: 0}
    - {shape: region, mode: multiply, from: 1.0, to: 1.5, value: 1}  # the stretch that the node crosses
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
  heterogeneity.u.0.sd, heterogeneity.u.1.value:
    - [0, 1]
    - [0.003, 1]
    - [0.01, 1]
    - [0.03, 1]
    - [0.1, 1]
    - [0, 1.003]
    - [0, 1.01]
    - [0, 1.02]
    - [0, 1.04]
    - [0, 1.06]
    - [0, 1.1]
