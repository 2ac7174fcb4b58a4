# Fig. 25: after a sudden fall of lambda the node moves a cell at a time, and approaches its new
# place at much the same rate on a coarse and on a fine grid.
model: amplitude
cable: {length: 20, dx: 0.05}
parameters: {r: 1.15, lambda: 50}
protocol:
  - {beats: 40000, until_steady: 1.0e-9}
  - {set: {lambda: 20}, beats: 20000, until_steady: 1.0e-9}
output: {every: 20}
sweep:
  cable.dx: [0.05, 0.005]
