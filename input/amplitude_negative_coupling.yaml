# Negative calcium-to-voltage coupling: a large calcium transient shortens the action potential, so
# c and a have opposite signs. As r falls the node stays put, and thin islands of cells flip their
# phase instead. They remain when r comes back: `reversals` in summary.csv goes 1, 48, 48.
model: amplitude
cable: {length: 20, dx: 0.02}
parameters: {r: 1.6, lambda: 30, gamma: -0.55}
initial: {shape: step, amplitude: 0.7, at: 8}   # large enough to survive the coupling
protocol:
  - {beats: 2000}
  - {ramp: {r: 1.3}, steps: 30, beats_per_step: 500}
  - {ramp: {r: 1.6}, steps: 30, beats_per_step: 500}
output: {every: 250}
