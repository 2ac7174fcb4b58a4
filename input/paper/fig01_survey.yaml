# Figs. 1(b, c), 7 and 8: the three regimes at lambda = 15. As r grows, waves appear, slow down and
# sharpen, until their nodes stop as jumps.
model: amplitude
cable: {length: 30, dx: 0.005}
parameters: {lambda: 15}
initial: {shape: step, amplitude: 0.3, at: 18}   # far out, so that the node is pushed inwards
protocol:
  - {beats: 8000, until_steady: 1.0e-9}          # the transient
  - {beats: 4000}                                # measured
output: {every: 200}
sweep:
  parameters.r: [0.66, 0.70, 0.72, 0.73, 0.75, 0.76, 0.78, 0.81, 0.84, 0.87, 0.90, 0.93, 0.96, 0.99,
                 1.02, 1.04, 1.06, 1.07, 1.08, 1.09, 1.11, 1.12, 1.15, 1.18, 1.21, 1.24, 1.27, 1.30]
