# The wavelength study, docs/results/long-cable.md: the maps of each of its cells, and of three more
# whose CV is flatter. Each first mode is that of a cable which holds about five of its waves.
model: ionic
cell: shiferaw_fox
parameters: {u: 10.2}  # u is fitted: docs/results/paper-ionic.md
reduce: {from: 380, to: 355, vary: none}  # ms
sweep:
  parameters.tau_j_scale, cable.length:  # cm
    - [16, 20]
    - [14, 20]
    - [12, 20]
    - [10.5, 20]
    - [9, 20]
    - [8, 20]
    - [7, 20]
    - [6, 25]
    - [5, 30]
    - [4, 40]
