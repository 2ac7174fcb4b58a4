# Discordant alternans in a narrow wall whose fibres turn with depth. It is paced from a corner,
# and calcium drives its alternans. A nodal surface forms about 1.8 cm away, and c jumps across it.
model: ionic
slab: {width: 2.6, height: 0.2, depth: 0.1, dx: 0.02}  # cm
parameters:
  bcl: 330                  # ms
  u: 11.2                   # steep release of calcium
  tau_j_scale: 9            # steep restitution of the speed brings the node within this short wall
  diffusion: 5.0e-4         # cm^2/ms along the fibres
  diffusion_across: 2.5e-4
  fibre_angle: 60           # degrees from x, at z = 0
  fibre_rotation: -120      # from there to the other face
stimulus: {region: {centre: [0, 0, 0], radius: 0.3}}
protocol: [{beats: 200}]
output: {every: 10}
