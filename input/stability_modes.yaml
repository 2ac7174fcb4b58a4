# The period-one state of a cable just past the onset of alternans, and the modes that grow from it.
# docs/guides/stability.md explains the results.
model: ionic
cable: {length: 8, dx: 0.02}  # cm
parameters: {bcl: 360, u: 10.2, tau_j_scale: 9}
stability: {modes: 8}         # the multipliers of largest modulus; a complex pair counts as two
