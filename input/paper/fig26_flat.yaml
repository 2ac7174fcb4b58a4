# Fig. 26 and Appendix C: one node with flat CV restitution. It becomes a jump at r = 1.
# The paper's cable has no ends. This one is long enough, and has its node midway between two points.
model: amplitude
cable: {length: 39.995, dx: 0.005}
parameters: {lambda: .inf}
initial: {shape: step, amplitude: 0.3, at: 19.9975}
protocol:
  - {beats: 5000, until_steady: 1.0e-9}
output: {every: 5000}
sweep:
  parameters.r: [0.7, 0.8, 0.9, 0.98, 1.0, 1.1, 1.2, 1.3]
