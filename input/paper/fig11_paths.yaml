# Fig. 11: two paths from (r, lambda) = (1.16, 30) to (1.26, 14) end in different patterns.
# Each step settles, so that no cell is caught on its way across the jump.
model: amplitude
cable: {length: 20, dx: 0.02}
parameters: {r: 1.16, lambda: 30}
output: {every: 500}
cases:
  r_first:        # the deeper well holds the node while lambda falls
    protocol:
      - {beats: 8000}
      - {ramp: {r: 1.26}, steps: 20, beats_per_step: 5000, until_steady: 1.0e-8}
      - {ramp: {lambda: 14}, steps: 20, beats_per_step: 5000, until_steady: 1.0e-8}
  lambda_first:   # the node moves in, and stays there
    protocol:
      - {beats: 8000}
      - {ramp: {lambda: 14}, steps: 20, beats_per_step: 5000, until_steady: 1.0e-8}
      - {ramp: {r: 1.26}, steps: 20, beats_per_step: 5000, until_steady: 1.0e-8}
