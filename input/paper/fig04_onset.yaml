# Figs. 4 and 5: the onset of alternans on a long cable, and the wavelength and velocity of the
# first mode to grow.
model: amplitude
cable: {length: 100, dx: 0.05}
find_r1: {tolerance: 1.0e-5}   # a search by simulation, in place of a protocol
sweep:
  parameters.lambda: {from: 10, to: 100, count: 10}
