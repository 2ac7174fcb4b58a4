# The study of block, docs/results/block.md: one premature beat in each run of a farm. It starts from the end
# of a cable, with that cable's BCL: --set initial.from=FOLDER --set parameters.bcl=BCL.
model: ionic
cell: shiferaw_fox
on_block: continue
cable: {length: 15, dx: 0.02}
numerics: {front: grid}  # the paper's results are those of this grid, whose wave is 43% too slow
parameters: {u: 10.2, bcl: 330, tau_j_scale: 9}
protocol:
  - {beats: 1}
  - {intervals: [300, 2000]}  # the last regular beat, and the premature one after that wait
output: {every: 1}
sweep:
  protocol.0.beats: [1, 2]    # so that it follows each of the two phases
  protocol.1.intervals.0: {from: 180, to: 380, step: 1}  # the coupling interval, in ms
