# docs/results/pinning.md: is there hysteresis if a large calcium transient shortens the APD?
model: amplitude
cable: {length: 14, dx: 0.02}
parameters: {r: 1.3, lambda: 20}
initial: {shape: step, amplitude: 0.45, at: 8}
protocol:
  - {beats: 3000}
  - {ramp: {r: 1.12}, steps: 18, beats_per_step: 500}  # with negative coupling, lambda moves no node
  - {ramp: {r: 1.3}, steps: 18, beats_per_step: 500}
output: {every: 1000}
sweep:
  parameters.gamma: [-0.05, -0.1, -0.2]
