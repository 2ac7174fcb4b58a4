# More potassium outside raises the resting voltage past any one threshold. APD90 follows it.
model: ionic
cable: {length: 0}                # a single cell
parameters: {bcl: 500, k_o: 4}    # ms, mM
measure: {repolarisation: 90}     # per cent of the fall from each beat's peak to its rest
protocol:
  - {beats: 50}
  - {ramp: {k_o: 12}, steps: 80, beats_per_step: 2}
output: {every: 2, traces: {points: [0]}}
