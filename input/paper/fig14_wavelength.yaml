# Fig. 14: as lambda falls, the first node and the wavelength of a discontinuous pattern follow it
# linearly. Nodes only ever move inwards, so they start further apart than they can stay.
model: amplitude
cable: {length: 200, dx: 0.04}
parameters: {lambda: 100}
initial: {shape: cosine, amplitude: 0.4, wavelength: 90}
protocol:
  - {beats: 100000, until_steady: 1.0e-8}
  - {ramp: {lambda: 10}, steps: 18, beats_per_step: 30000, until_steady: 1.0e-8}
output: {every: 5000}
sweep:
  parameters.r: [1.12, 1.22]
