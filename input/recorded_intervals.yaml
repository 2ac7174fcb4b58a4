# A train of RR intervals from a file, then a pause and a premature beat. docs/guides/pacing.md explains it.
model: ionic
cell: fox
cable: {length: 2}         # cm
parameters: {bcl: 400}     # ms
protocol:
  - {beats: 20}
  - {intervals: {file: rr_intervals.csv, column: RR, unit: s}}  # a beat for each row
  - {rest: 2000}                                                # ms with no stimulus
  - {intervals: [400, 220, 400]}                                # the third beat is premature
output: {every: 1}
