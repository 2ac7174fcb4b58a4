# Fig. 10: unidirectional pinning. The node moves only while lambda falls below all its past values.
model: amplitude
cable: {length: 20, dx: 0.02}
parameters: {r: 1.2, lambda: 16}
protocol:
  - {beats: 8000}                                          # a normal jump
  - {ramp: {lambda: 20}, steps: 16, beats_per_step: 500}   # pinned
  - {ramp: {lambda: 16}, steps: 16, beats_per_step: 500}   # pinned
  - {ramp: {lambda: 10}, steps: 24, beats_per_step: 500}   # moves towards the pacing site
  - {ramp: {lambda: 14}, steps: 16, beats_per_step: 500}   # pinned again
output: {every: 250}
