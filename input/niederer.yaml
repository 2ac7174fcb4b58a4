# The benchmark of Niederer et al. (2011), Phil. Trans. R. Soc. A 369, 4331: one beat of a slab of
# human epicardium, paced from a corner. Its nine points are the eight corners and the centre.
model: ionic
cell: cells/ten_tusscher_2006.mmt
slab: {width: 2, height: 0.7, depth: 0.3, dx: 0.01}  # cm, with the fibres along x
parameters:
  bcl: 500                     # ms
  diffusion: 9.530e-4          # cm^2/ms
  diffusion_across: 1.2576e-4
stimulus:
  region: {x: [0, 0.15], y: [0, 0.15], z: [0, 0.15]}
  amplitude: 35.714            # uA/uF
  duration: 2                  # ms
measure: {threshold: 0}        # mV, the benchmark's activation
protocol: [{beats: 1}]
