# The pseudo-ECG of a short cable as its APD begins to alternate.
model: ionic
cell: fox
cable: {length: 2}        # cm
parameters: {bcl: 300}    # ms
protocol:
  - {ramp: {bcl: 195}, steps: 35, beats_per_step: 4}
  - {beats: 100}
output:
  every: 1
  ecg: {at: [4, [1, 1]]}  # cm: one electrode on the cable's line, and one beside its middle
