# Spatially discordant, calcium-driven alternans in a paced cable of Shiferaw-Fox cells, after
# Fig. 3 of Skardal, Karma and Restrepo (2014). The amplitude of calcium alternans, c(x), jumps at
# its nodes, while that of the action potential's duration, a(x), stays smooth.
model: ionic
cell: shiferaw_fox
cable: {length: 15, dx: 0.02}  # cm
parameters:
  bcl: 330         # ms between stimuli
  u: 10.2          # slope of calcium release: fitted, in place of the model's 9 (docs/results/paper-ionic.md)
  tau_j_scale: 14  # slow recovery of the sodium current steepens CV restitution, and draws the nodes in
protocol:
  - {beats: 2000}
output: {every: 100}
