# Fig. 18: lambda at the onset of alternans. Figs. 21 and 22 use it to turn tau into lambda.
model: ionic
cell: shiferaw_fox
cable: {length: 1, dx: 0.02}
numerics: {front: grid}  # the paper's results are those of this grid, whose wave is 43% too slow
parameters:
  u: 10.2  # fitted, in place of the paper's 9: docs/results/paper-ionic.md
restitution: {s1: 440, s2_from: 440, s2_to: 440, bcl_to: 340, bcl_step: 50}
sweep:
  parameters.tau_j_scale: {from: 6, to: 10, step: 0.5}
