# A nodal line of calcium-driven alternans in a sheet with fibres, paced from a corner. Slower
# recovery of the sodium current pulls the line towards the pacing site. Undoing that leaves it there.
model: ionic
cell: shiferaw_fox
sheet: {width: 2.2, height: 1.6, dx: 0.02}  # cm
parameters:
  bcl: 330                  # ms
  diffusion: 5.0e-4         # cm^2/ms, along the fibres
  diffusion_across: 2.5e-4
  fibre_angle: 20           # degrees from x
  u: 9.5                    # below the fitted 10.2, so that the line forms within so small a sheet
  tau_j_scale: 12
stimulus: {region: {x: [0, 0.3], y: [0, 0.3]}}
protocol:
  - {beats: 140}
  - {ramp: {tau_j_scale: 15}, steps: 4, beats_per_step: 70}
  - {ramp: {tau_j_scale: 12}, steps: 4, beats_per_step: 30}
  - {beats: 100}
output: {every: 20}
