# Fig. 2: a smooth pattern that travels towards the pacing site, and a discontinuous one at rest.
model: amplitude
cable: {length: 20, dx: 0.04}
parameters: {lambda: 15}
initial: {shape: cosine, amplitude: 0.3, wavelength: 14}   # three nodes, further out than they can stay
protocol:
  - {beats: 8000}
sweep:
  parameters.r: [0.85, 1.15]   # between r1 and r2, and beyond r2
