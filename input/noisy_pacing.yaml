# Noise foretells alternans: as the BCL nears the onset, the cell magnifies the noise of its waits.
model: ionic
cell: fox
cable: {length: 0}                     # a single cell
parameters: {bcl: 300, bcl_noise: 2}   # ms; the standard deviation of each wait
stimulus: {seed: 1}                    # the same seed gives the same waits
protocol:
  - {beats: 50}
  - {ramp: {bcl: 212}, steps: 11, beats_per_step: 50}
output: {every: 1}
