# Figs. 12 and 13 and Table I, from `alternans theory`: the potential well of a cell beside a normal
# jump, and how the forcing A on that cell answers each parameter. `run` gives the jump itself.
model: amplitude
cable: {length: 20, dx: 0.02}
parameters: {r: 1.2, lambda: 15}
protocol:
  - {beats: 30000, until_steady: 1.0e-9}
