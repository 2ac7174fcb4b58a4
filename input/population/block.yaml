# The kept cells under a blocker of I_Kr, paced faster and faster: docs/guides/populations.md.
model: ionic
cell: ../cells/ten_tusscher_2006.mmt
population: {members: kept}
initial: {from: results/population/calibrated}
drug: {ikr.g: {ic50: 1, hill: 1}}   # so doses are in multiples of the IC50
parameters: {bcl: 440}
on_block: continue                  # a cell that misses a beat goes on
protocol:
  - {beats: 60}
  - {ramp: {bcl: 240}, steps: 10, beats_per_step: 40}
sweep: {parameters.dose: [0, 1, 10]}
