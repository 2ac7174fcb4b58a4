# The longest cable whose alternans one pacing site can control. docs/results/examples.md has the result.
model: ionic
cell: fox
cable: {dx: 0.02}         # cm
parameters: {bcl: 300}    # ms
protocol:
  - {ramp: {bcl: 190}, steps: 22, beats_per_step: 5}
  - {beats: 100}                              # alternans grows
  - {set: {control_gain: 0.5}, beats: 600}    # each wait follows the APD's change at x = 0
output: {every: 5}
sweep:
  protocol.2.set.control_gain: [0, 0.5, 0.75]
  cable.length: [0.5, 0.8, 1, 1.1, 1.2, 1.3, 1.5, 2, 3]
