# Voltage-driven against calcium-driven alternans, far from onset. Both cables go through the same
# loop of lambda. The voltage-driven nodes follow it in and out again; the calcium-driven ones are
# pushed in and stay there.
model: amplitude
cable: {length: 30, dx: 0.05}
initial: {shape: step, amplitude: 0.3, at: 18}
protocol:
  - {beats: 8000}
  - {ramp: {lambda: 20}, steps: 20, beats_per_step: 500}
  - {ramp: {lambda: 30}, steps: 20, beats_per_step: 500}
output: {every: 250}
cases:
  voltage:
    model: voltage_amplitude
    parameters: {sigma: 0.1, w: 1, lambda: 30}   # this w makes the pattern stand
  calcium:
    parameters: {r: 1.2, lambda: 30}
