# A thousand human cells with scattered conductances, of which those with a usual action potential
# are kept. It is the first step of docs/guides/populations.md.
model: ionic
cell: ../cells/ten_tusscher_2006.mmt
population:
  size: 1000
  distribution: log_uniform
  scale:   # factors on the file's own values
    ina.g: [0.5, 2]
    ical.g: [0.5, 2]
    ikr.g: [0.5, 2]
    iks.g: [0.5, 2]
    ik1.g: [0.5, 2]
    ito.g: [0.5, 2]
    inaca.k: [0.5, 2]
    inak.p: [0.5, 2]
    calcium.v_up: [0.5, 2]
    release.rate: [0.5, 2]
  keep:    # ranges chosen for this example
    apd90: [260, 350]          # ms
    v_rest: [-90, -80]         # mV
    dvdt_max: [200, 600]       # mV/ms
    ca_amplitude: [0.3, 1.2]   # uM
parameters: {bcl: 1000}
protocol: [{beats: 100}]
output: {traces: {beats: [100], interval: 2}}
