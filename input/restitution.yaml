# S1S2 and dynamic restitution, the onset of alternans, and the length scales lambda, xi and w there:
#   alternans restitution input/restitution.yaml -o results/restitution
# docs/guides/restitution.md explains each key and column. Try --set cell=fox --set parameters=null.
model: ionic
cell: shiferaw_fox
cable: {length: 1, dx: 0.02}  # cm
parameters: {tau_j_scale: 9}
restitution:
  s1: 440       # ms
  s2_step: 5    # ms between S1S2 intervals
  bcl_step: 10  # ms between the BCLs of the dynamic curve
