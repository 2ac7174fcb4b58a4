# The wavelength study, docs/results/long-cable.md: the first mode to grow, at the onset of alternans.
model: ionic
cell: shiferaw_fox
numerics: {front: resolved}
parameters: {u: 10.2}  # u is fitted: docs/results/paper-ionic.md
stability: {modes: 2, onset: bcl, from: 370, to: 358, tolerance: 0.1}  # ms
sweep:
  parameters.tau_j_scale, cable.length, cable.dx:  # cm; the costliest come first
    - [7, 30, 0.01]
    - [16, 30, 0.01]
    - [7, 20, 0.005]
    - [16, 20, 0.005]
    - [7, 20, 0.01]
    - [8, 20, 0.01]
    - [9, 20, 0.01]
    - [10.5, 20, 0.01]
    - [12, 20, 0.01]
    - [14, 20, 0.01]
    - [16, 20, 0.01]
