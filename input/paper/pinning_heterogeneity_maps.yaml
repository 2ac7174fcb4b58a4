# docs/results/pinning.md: how much heterogeneity holds a node against a ramp?
model: amplitude
cable: {length: 14, dx: 0.02}
parameters: {r: 1.2, lambda: 20}
heterogeneity:
  r:
    - {shape: noise, mode: multiply, sd: 0}
    - {shape: region, mode: multiply, from: 2, to: 3.3, value: 1}  # the stretch that the node crosses
initial: {shape: step, amplitude: 0.3, at: 8}  # a node too far out, which is pushed in
protocol:
  - {beats: 6000}
  - {ramp: {lambda: 10}, steps: 20, beats_per_step: 50}  # pushes the nodes in
  - {beats: 5000}
  - {ramp: {lambda: 20}, steps: 20, beats_per_step: 50}  # lets them go
  - {beats: 5000}
output: {every: 1000}
sweep:
  heterogeneity.r.0.sd, heterogeneity.r.1.value:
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
