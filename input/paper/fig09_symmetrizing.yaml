# Fig. 9: raising lambda leaves a node where it is and evens out its jump. Lowering it again
# brings back the first shape.
model: amplitude
cable: {length: 30, dx: 0.005}
parameters: {r: 1.2, lambda: 10}
protocol:
  - {beats: 30000, until_steady: 1.0e-9}                   # a normal jump
  - {ramp: {lambda: 30}, steps: 10, beats_per_step: 300}   # short steps, where the change is fast
  - {ramp: {lambda: 300}, steps: 18, beats_per_step: 300}
  - {ramp: {lambda: 30}, steps: 18, beats_per_step: 300}
  - {ramp: {lambda: 10}, steps: 20, beats_per_step: 300}
output: {every: 1000}
