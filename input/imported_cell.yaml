# A cell from a CellML or Myokit file, here the Fox cell paced into alternans. The first run compiles
# it. docs/guides/imported-cells.md explains that, and `alternans check` lists the file's constants.
model: ionic
cell: cells/fox.mmt
cable: {length: 4, dx: 0.02}         # cm
parameters: {bcl: 300, ikr.g: 0.012}  # ms; a constant of the file, in the file's own unit
protocol:
  - {ramp: {bcl: 195}, steps: 30, beats_per_step: 2}
  - {beats: 200}
