# Fig. 2: a smooth pattern that travels towards the pacing site, and a discontinuous one at rest.
model: amplitude
cable: {length: 20, dx: 0.04}
parameters: {lambda: 15}
protocol:
  - {beats: 8000}
sweep:
  parameters.r: [0.85, 1.15]   # between r1 and r2, and beyond r2
