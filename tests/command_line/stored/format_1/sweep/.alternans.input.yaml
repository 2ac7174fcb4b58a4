# format_version: 1, sweep
model: amplitude
cable:
  length: 10                    # from the pacing site [xi]
  dx: 0.1                       # between points [xi]
parameters:
  r: 1.2                        # degree of calcium instability
  alpha: 0.5477225575051661     # voltage-to-calcium coupling
  beta: 0                       # slope of APD restitution
  gamma: 0.5477225575051661     # calcium-to-voltage coupling
  lambda: 16                    # length scale of CV restitution; .inf is flat CV [xi]
  xi: 1                         # length scale of electrotonic coupling [xi]
  w: 0                          # length scale of the coupling's asymmetry [xi]
initial: {shape: step, amplitude: 0.3, at: 6}
protocol:
  - {beats: 8}
output: {every: 2}
checkpoint: {every: "10m"}
sweep:
  protocol.0.beats: [4, 6, 8]
farm: {ranks_per_run: 1}
