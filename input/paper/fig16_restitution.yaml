# Figs. 16 and 17: S1S2 restitution of APD and CV, as the sodium current's recovery slows.
model: ionic
cell: shiferaw_fox
cable: {length: 1, dx: 0.02}
numerics: {front: grid}  # the paper's results are those of this grid, whose wave is 43% too slow
parameters:
  u: 10.2  # fitted, in place of the paper's 9: docs/results/paper-ionic.md
restitution: {s1: 440, s2_from: 520, s2_to: 220, s2_step: 4, bcl_to: 440}
sweep:
  parameters.tau_j_scale: [2, 6, 10]
