# Fig. 20: raising the BCL pulls the nodes towards the pacing site, and lowering it leaves them
# there. It starts from the end of fig03_jumps.yaml: --set initial.from=FOLDER.
model: ionic
cell: shiferaw_fox
cable: {length: 15, dx: 0.02}
numerics: {front: grid}  # the paper's results are those of this grid, whose wave is 43% too slow
parameters:
  u: 10.2  # fitted, in place of the paper's 9: docs/results/paper-ionic.md
  bcl: 330
  tau_j_scale: 9
protocol:
  - {beats: 100}
  - {ramp: {bcl: 340}, steps: 100, beats_per_step: 300}
  - {ramp: {bcl: 330}, steps: 100, beats_per_step: 300}
output: {every: 3000}
