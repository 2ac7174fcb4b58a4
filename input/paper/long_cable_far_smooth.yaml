# The wavelength study, docs/results/long-cable.md: the first mode of the cells of long_cable_far_jumps.yaml.
model: ionic
cell: shiferaw_fox
cable: {dx: 0.02}  # cm
parameters: {u: 10.2}
stability: {modes: 2, onset: bcl, from: 367, to: 364, tolerance: 0.1}  # ms
sweep:
  parameters.tau_j_scale, cable.length:  # cm
    - [4, 40]
    - [5, 30]
