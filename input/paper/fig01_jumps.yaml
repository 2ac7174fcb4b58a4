# Fig. 1(a), right border: the r at which the nodes stop and become jumps.
model: amplitude
cable: {length: 30, dx: 0.005}
find_r2: {tolerance: 1.0e-3}   # a search by simulation, in place of a protocol
sweep:
  parameters.lambda: [5, 10, 15, 20, 30, 40]
