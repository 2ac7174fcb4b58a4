# Unidirectional pinning in the amplitude maps (Skardal, Karma and Restrepo 2014, Sec. V B).
# Raising lambda leaves the nodes where they are. Lowering it past its earlier minimum pushes them
# towards the pacing site, and they do not come back: x1 in summary.csv goes 2.99, 2.99, 2.29, 2.29.
model: amplitude
cable: {length: 20, dx: 0.02}                    # in units of xi
parameters: {r: 1.2, lambda: 16}                 # past r2, so c jumps at each node
initial: {shape: step, amplitude: 0.3, at: 12}   # a node too far out, which is pushed in
protocol:
  - {beats: 8000}
  - {ramp: {lambda: 20}, steps: 20, beats_per_step: 400}
  - {ramp: {lambda: 10}, steps: 50, beats_per_step: 400}
  - {ramp: {lambda: 14}, steps: 20, beats_per_step: 400}
output: {every: 200}
