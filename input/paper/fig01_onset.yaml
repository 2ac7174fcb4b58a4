# Fig. 1(a), left border: the r at which alternans sets in, on the short cable of the survey.
model: amplitude
cable: {length: 30, dx: 0.005}
find_r1: {tolerance: 1.0e-4}   # a search by simulation, in place of a protocol
sweep:
  parameters.lambda: [5, 10, 15, 20, 30, 40]
