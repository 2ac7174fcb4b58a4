# The long-cable study, docs/long-cable.md: lambda at each of its points. Where CV restitution is
# this flat, shorter steps are needed to keep the scatter of CV out of its slope.
model: ionic
cell: shiferaw_fox
cable: {length: 1, dx: 0.02}
numerics: {refine: 2}
restitution: {s1: 440, beats: 120, s2_from: 354, s2_to: 318, s2_step: 3, bcl_to: 320, bcl_step: 40}
sweep:
  cable.dx, parameters.u, parameters.tau_j_scale:
    - [0.02, 10.2, 5.4]
    - [0.02, 10.2, 6.3]
    - [0.02, 10.2, 7.5]
    - [0.02, 10.2, 9]
    - [0.02, 9, 4.7]
    - [0.02, 9, 5.7]
    - [0.02, 9, 7]
    - [0.02, 9, 9]
    - [0.01, 10.2, 7.5]
    - [0.01, 10.2, 9]
    - [0.01, 9, 4.7]
    - [0.01, 9, 9]
