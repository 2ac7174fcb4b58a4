# docs/results/pinning.md: pinning as the instability passes from calcium to voltage.
model: amplitude
cable: {length: 14, dx: 0.02}
parameters: {lambda: 20}
initial: {shape: step, amplitude: 0.3, at: 8}  # a node too far out, which is pushed in
protocol:
  - {beats: 6000}
  - {ramp: {lambda: 10}, steps: 20, beats_per_step: 50}  # pushes the nodes in
  - {beats: 5000}
  - {ramp: {lambda: 20}, steps: 20, beats_per_step: 50}  # lets them go
  - {beats: 5000}
output: {every: 1000}
sweep:
  parameters.r, parameters.beta:  # down to r = 0.9, a single cell's multiplier stays -1.5
    - [1.2, 0.0]
    - [1.175, 0.115]
    - [1.15, 0.214]
    - [1.125, 0.3]
    - [1.1, 0.375]
    - [1.05, 0.5]
    - [1.0, 0.6]
    - [0.9, 0.75]
    - [0.7, 0.7]
    - [0.5, 0.75]
