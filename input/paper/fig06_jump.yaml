# Fig. 6: a normal jump. c falls to the fold, sqrt((r - 1)/3), and jumps to twice that, reversed.
model: amplitude
cable: {length: 20, dx: 0.005}
parameters: {r: 1.15, lambda: 15}
initial: {shape: cosine, amplitude: 0.3, wavelength: 14}   # far out: only a pushed node is normal
protocol:
  - {beats: 30000, until_steady: 1.0e-9}
output: {every: 1000}
