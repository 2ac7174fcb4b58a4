# Fig. 23: as Figs. 4 and 5, with APD restitution. The paper gives no cable, so this is Fig. 4's.
model: amplitude
cable: {length: 100, dx: 0.05}
parameters: {beta: 0.2}
find_r1: {tolerance: 1.0e-5}   # a search by simulation, in place of a protocol
sweep:
  parameters.lambda: {from: 10, to: 100, count: 10}
