# The amplitude maps of the paper's cell: alternans reduce input/reduce.yaml -o results/reduce
model: ionic
cell: shiferaw_fox
cable: {length: 20, dx: 0.02}          # cm; the maps are those of this cable
parameters: {u: 10.2, tau_j_scale: 9}
reduce: {from: 390, to: 360}           # ms; the onset lies between these BCLs
