# The BCL at which a short cable begins to alternate, against the slope of calcium release.
# docs/guides/stability.md explains the results.
model: ionic
cable: {length: 1, dx: 0.02}  # cm
parameters: {tau_j_scale: 9}
stability:
  modes: 2
  onset: bcl      # the parameter to search in
  from: 420       # ms; the onset must lie between these two
  to: 320
  tolerance: 0.1  # ms
sweep: {parameters.u: [9, 9.5, 10, 10.5, 11]}
