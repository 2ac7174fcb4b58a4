# The wavelength study, docs/results/long-cable.md: CV restitution at each of its points. Where CV is this
# flat, shorter steps are needed to keep its scatter out of its slope.
model: ionic
cell: shiferaw_fox
numerics: {front: resolved, refine: 2}
parameters: {u: 10.2}
restitution: {s1: 440, beats: 120, s2_from: 390, s2_to: 300, s2_step: 3, bcl_to: 350, bcl_step: 30}
sweep:
  parameters.tau_j_scale, cable.dx:
    - [7, 0.005]
    - [16, 0.005]
    - [7, 0.01]
    - [8, 0.01]
    - [9, 0.01]
    - [10.5, 0.01]
    - [12, 0.01]
    - [14, 0.01]
    - [16, 0.01]
