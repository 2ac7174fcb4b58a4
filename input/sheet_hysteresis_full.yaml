# sheet_hysteresis.yaml at full size, with room for several nodal lines and a slower ramp.
# jobs/submit.sh sheet input/sheet_hysteresis_full.yaml FOLDER
model: ionic
cell: shiferaw_fox
sheet: {width: 8, height: 6, dx: 0.02}
parameters:
  bcl: 330
  diffusion: 5.0e-4
  diffusion_across: 2.5e-4
  fibre_angle: 20
  u: 9.5
  tau_j_scale: 12
stimulus: {region: {x: [0, 0.3], y: [0, 0.3]}}
protocol:
  - {beats: 2000}
  - {ramp: {tau_j_scale: 15}, steps: 12, beats_per_step: 300}
  - {ramp: {tau_j_scale: 12}, steps: 12, beats_per_step: 300}
  - {beats: 800}
output: {every: 300}
