model: map
initial: {shape: random, amplitude: 0.1, seed: 1}
protocol:
  - &hold {beats: 1e3}
  - {ramp: {lambda: 10}, steps: 3, beats_per_step: 2}
  - {<<: *hold, set: {lambda: .inf}, until_steady: 1.0e-9}
cases:
  a: {initial: {shape: cosine, wavelength: 2}}
  "b c": {initial.from: steady, protocol.2: null}
sweep:
  parameters.r: {from: 1, to: 2, count: 2, spacing: log}
  protocol[0].beats, cable.length: [[1, 2], 3]
farm: {ranks_per_run: 2}
--set parameters.beta=0.5
