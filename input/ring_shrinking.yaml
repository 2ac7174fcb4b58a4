# One wave goes round ever shorter rings, until its APD oscillates. docs/results/examples.md has the result.
model: ionic
cell: fox
cable: {dx: 0.02, ends: ring}   # cm
parameters: {bcl: 300}          # ms; it holds only for the paced beats
stimulus: {count: 61}           # the ring stays cut for these, and the last one's wave goes round
protocol:
  - {ramp: {bcl: 215}, steps: 20, beats_per_step: 3}   # shortens the APD, so that the wave fits
  - {beats: 1000}                                      # each later beat is a passage through x = 0
output: {every: 1}
sweep:
  cable.length: [8.8, 8.4, 8, 7.8, 7.7, 7.6, 7.5, 7.2, 6.9]
