# Discordant alternans that breaks into reentry. A sheet of Fox cells is paced ever faster from a
# corner. The action potential is longer away from the lower edge, so a wave blocks on only a part
# of its front. No stimulus is premature, and the last is followed by a rest.
model: ionic
cell: fox
on_block: continue
sheet: {width: 6, height: 6, dx: 0.02}  # cm
parameters:
  bcl: 260        # ms
  tau_j_scale: 5  # steep restitution of the speed brings the nodal lines within this small sheet
heterogeneity:
  g_ks: {shape: gradient, axis: y, mode: multiply, start: 8, end: 1, from: 0.5, to: 2.5}
stimulus: {region: {x: [0, 0.3], y: [0, 0.3]}}
protocol:
  - {ramp: {bcl: 200}, steps: 4, beats_per_step: 1}
  - {ramp: {bcl: 170}, steps: 15, beats_per_step: 1}
  - {rest: 250}
output:
  every: 1
  traces: {beats: [13, 14, 15, 16, 17, 18, 19], interval: 10}
