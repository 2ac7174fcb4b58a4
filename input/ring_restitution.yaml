# The restitution curves that ring_shrinking.yaml is compared with in docs/results/examples.md.
model: ionic
cell: fox
restitution:
  length: 2  # cm
  s1: 300    # ms, as are the others
  s2_from: 300
  s2_to: 188
  s2_step: 4
  bcl_to: 192
  bcl_step: 4
