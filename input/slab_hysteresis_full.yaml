# slab_hysteresis.yaml at full size: a wall of 1 cm, with a slower ramp.
# jobs/submit.sh --nodes=4 --ntasks=128 sheet input/slab_hysteresis_full.yaml FOLDER
model: ionic
slab: {width: 3, height: 2.5, depth: 1, dx: 0.02}
parameters:
  bcl: 330
  u: 9.5
  tau_j_scale: 12
  diffusion: 5.0e-4
  diffusion_across: 2.5e-4
  fibre_angle: 60
  fibre_rotation: -120
stimulus: {region: {centre: [0, 0, 0], radius: 0.3}}
protocol:
  - {beats: 300}
  - {ramp: {tau_j_scale: 15}, steps: 6, beats_per_step: 100}
  - {ramp: {tau_j_scale: 12}, steps: 6, beats_per_step: 50}
  - {beats: 200}
output: {every: 100}
