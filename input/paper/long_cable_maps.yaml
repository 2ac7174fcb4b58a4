# The wavelength study, docs/results/long-cable.md: one set of maps for all of its cells.
model: ionic
cell: shiferaw_fox
cable: {length: 20, dx: 0.02}  # cm
parameters: {u: 10.2, tau_j_scale: 9}
reduce: {from: 380, to: 355, vary_from: 2, vary_to: 16}
