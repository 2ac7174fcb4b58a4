# Speed must not change the science: the default steps against uniform ones, where the pattern is
# most sensitive. docs/method/validation.md has the result. Each uniform run takes about 15 minutes.
model: ionic
cable: {length: 8, dx: 0.02}
numerics: {front: grid}  # the uniform stepper has no other
parameters: {u: 10, tau_j_scale: 9}
protocol:
  - {beats: 1000}
sweep:
  parameters.bcl: [340, 330]
  numerics.stepper: [multirate, uniform]
