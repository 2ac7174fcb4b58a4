# Past the paper: Fig. 14 up to lambda = 1,000. Each run starts with its nodes too far apart, on a
# cable that holds three of them, and goes on until they have been pushed in and come to rest.
model: amplitude
cable: {dx: 0.04}
initial: {shape: cosine, amplitude: 0.4}
protocol:
  - {beats: 1000000, until_steady: 1.0e-9}
output: {every: 20000}
sweep:
  parameters.r: [1.12, 1.22]
  parameters.lambda, initial.wavelength, cable.length:
    - [30, 26, 39]
    - [50, 38, 57]
    - [100, 68, 102]
    - [150, 98, 147]
    - [220, 140, 210]
    - [320, 200, 300]
    - [470, 290, 435]
    - [680, 416, 624]
    - [1000, 608, 912]
