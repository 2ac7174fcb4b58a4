# Fig. 15: a random start leaves nodal areas with many reversals. A node that is made to move sweeps
# them into one jump. Whether it moves depends on where chance put it, hence the seeds.
model: amplitude
cable: {length: 20, dx: 0.02}
parameters: {r: 1.2, lambda: 30}   # r as in the paper's caption; its text has 1.24
initial: {shape: random, amplitude: 0.1, seed: 1}
output: {every: 1000}
cases:
  falling:
    protocol:
      - {beats: 8000}
      - {ramp: {lambda: 10}, steps: 40, beats_per_step: 300}
  rising:   # the opposite experiment, which moves no node
    protocol:
      - {beats: 8000}
      - {ramp: {lambda: 50}, steps: 40, beats_per_step: 300}
sweep:
  initial.seed: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]
