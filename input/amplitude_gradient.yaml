# Pinning across a gradient. The calcium instability r falls along the cable, from well past r2 to
# below 1, and lambda goes down and up again. w = 0.4 makes smooth patterns stand still.
model: amplitude
cable: {length: 40, dx: 0.02}
parameters: {lambda: 24, w: 0.4}
heterogeneity:
  r: {shape: gradient, start: 1.2, end: 0.8}
initial: {shape: step, amplitude: 0.3, at: 12}
protocol:
  - {beats: 10000}
  - {ramp: {lambda: 12}, steps: 24, beats_per_step: 2000}
  - {ramp: {lambda: 24}, steps: 24, beats_per_step: 2000}
output: {every: 500}
