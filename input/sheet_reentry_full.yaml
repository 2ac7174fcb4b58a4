# sheet_reentry.yaml at full size, with a slower ramp and ten seconds of free reentry.
# jobs/submit.sh sheet input/sheet_reentry_full.yaml FOLDER
model: ionic
cell: fox
on_block: continue
sheet: {width: 12, height: 12, dx: 0.02}
parameters: {bcl: 260, tau_j_scale: 5}
heterogeneity:
  g_ks: {shape: gradient, axis: y, mode: multiply, start: 8, end: 1, from: 0.5, to: 2.5}
stimulus: {region: {x: [0, 0.3], y: [0, 0.3]}}
protocol:
  - {ramp: {bcl: 200}, steps: 6, beats_per_step: 2}
  - {ramp: {bcl: 170}, steps: 15, beats_per_step: 4}
  - {rest: 10000}
output:
  every: 2
  traces: {beats: [72], interval: 25}  # the last beat, and the rest after it
