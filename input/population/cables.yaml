# One of the kept cells as a cable, under the drug: docs/guides/populations.md. Choose the cell with
# --set initial.member=NUMBER.
model: ionic
cell: ../cells/ten_tusscher_2006.mmt
cable: {length: 6}   # cm
initial: {from: results/population/calibrated}
drug: {ikr.g: {ic50: 1, hill: 1}}
parameters: {bcl: 440, dose: 1, diffusion: 0.00154}
stimulus: {length: 0.2}
on_block: continue
protocol:
  - {beats: 60}
  - {ramp: {bcl: 240}, steps: 10, beats_per_step: 40}
