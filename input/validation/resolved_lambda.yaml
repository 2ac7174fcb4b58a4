# Lambda with the resolved front, against a grid that is fine enough by itself. docs/results/paper-ionic.md
# has the result. The fine grid takes about five minutes, and the others ten seconds each.
model: ionic
parameters: {u: 10.2, tau_j_scale: 9}
restitution: {s2_from: 440, s2_to: 300, s2_step: 20, bcl_to: 350}
sweep:
  numerics.front, cable.dx:
    - [resolved, 0.02]
    - [resolved, 0.01]
    - [grid, 0.0025]
