model: tissue
cell: second
cable: {length: 2, dx: 1}
numerics: {order: 1, stepper: uniform}
search: {tolerance: 0.5}
heterogeneity:
  g_Na:
    - {shape: table, file: a.csv, column: g}
    - {shape: gradient, mode: add, start: 0, end: 1, from: 1}
    - {shape: region, mode: multiply, value: 2, to: 1}
    - {shape: noise, sd: 0.1, distribution: uniform, seed: 3}
tables: {a.csv: {g: {x: [0, 2], values: [1, 2]}}}
output: {every: 2, traces: {points: [0.5], beats: [1], interval: 1}}
checkpoint: {every: 1h30m}
