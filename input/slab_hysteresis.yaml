# A nodal surface of calcium-driven alternans in a narrow wall, whose fibres turn with depth. It is
# paced from a corner. Slower recovery of the sodium current pulls the surface towards the pacing
# site. Undoing that leaves it there.
model: ionic
slab: {width: 1.8, height: 0.14, depth: 0.06, dx: 0.02}  # cm
parameters:
  bcl: 330                  # ms
  u: 9.5                    # with this and the next, the surface forms within so short a wall
  tau_j_scale: 12
  diffusion: 5.0e-4         # cm^2/ms along the fibres
  diffusion_across: 2.5e-4
  fibre_angle: 60           # degrees from x, at z = 0
  fibre_rotation: -120      # from there to the other face
stimulus: {region: {centre: [0, 0, 0], radius: 0.3}}
protocol:
  - {beats: 100}
  - {ramp: {tau_j_scale: 18}, steps: 4, beats_per_step: 40}
  - {ramp: {tau_j_scale: 12}, steps: 4, beats_per_step: 10}
  - {beats: 80}
output: {every: 20}
