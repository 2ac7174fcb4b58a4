# The wavelength study, docs/results/long-cable.md: discontinuous patterns. Nodes only ever move inwards, so
# each cable first alternates in phase, and its nodes then enter from the far end as lambda falls.
model: ionic
cell: shiferaw_fox
numerics: {front: resolved}
parameters: {bcl: 400, u: 10.2, tau_j_scale: 2}  # u is fitted: docs/results/paper-ionic.md
protocol:
  - {beats: 40}                   # forgets the first wave, which is faster than the others
  - {set: {bcl: 330}, beats: 60}  # the step gives every cell the same phase
  - {ramp: {tau_j_scale: 9}, steps: 25, beats_per_step: 20}
  - {beats: 12000, until_steady: 1.0e-5}
  - {beats: 500}                  # shows which nodes are at rest
output: {every: 250}
sweep:
  protocol.2.ramp.tau_j_scale, cable.length, cable.dx:  # cm; the costliest come first
    - [7, 42, 0.005]
    - [7, 63, 0.01]
    - [7, 42, 0.01]
    - [8, 32, 0.01]
    - [16, 12, 0.005]
    - [9, 26, 0.01]
    - [16, 18, 0.01]
    - [10.5, 20, 0.01]
    - [12, 16, 0.01]
    - [14, 14, 0.01]
    - [16, 12, 0.01]
