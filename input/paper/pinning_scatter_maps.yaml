# docs/results/pinning.md: does pinning survive noise in calcium, and its diffusion?
model: amplitude
cable: {length: 14}
parameters: {r: 1.2, lambda: 20}
initial: {shape: step, amplitude: 0.3, at: 8}  # a node too far out, which is pushed in
protocol:
  - {beats: 6000}
  - {ramp: {lambda: 10}, steps: 20, beats_per_step: 50}  # pushes the nodes in
  - {beats: 5000}
  - {ramp: {lambda: 20}, steps: 20, beats_per_step: 50}  # lets them go
  - {beats: 5000}
output: {every: 1000}
sweep:
  parameters.calcium_noise, parameters.calcium_diffusion, cable.dx:
    - [0, 0, 0.04]
    - [0, 0, 0.02]
    - [0, 0, 0.01]
    - [0, 0, 0.005]
    - [0, 0, 0.0025]
    - [0, 1.0e-6, 0.04]
    - [0, 1.0e-6, 0.02]
    - [0, 1.0e-6, 0.01]
    - [0, 1.0e-6, 0.005]
    - [0, 1.0e-6, 0.0025]
    - [0, 1.0e-8, 0.005]
    - [0, 1.0e-7, 0.005]
    - [0, 3.0e-7, 0.005]
    - [0, 1.0e-5, 0.005]
    - [0.001, 0, 0.005]
    - [0.003, 0, 0.005]
    - [0.01, 0, 0.005]
    - [0.03, 0, 0.005]
    - [0.1, 0, 0.005]
