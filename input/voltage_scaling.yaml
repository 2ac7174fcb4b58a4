# Voltage-driven against calcium-driven alternans at onset (Skardal, Karma and Restrepo 2014,
# Sec. IV C). In both, the wavelength of a travelling pattern grows as lambda^(1/3), and that of a
# standing one as lambda^(1/2).
model: amplitude
cable: {length: 300, dx: 0.25}   # these patterns are smooth, so a coarse grid is enough
find_r1: {tolerance: 1.0e-4}
cases:
  calcium_travelling: {parameters.w: 0}
  calcium_standing: {parameters.w: 1}
  voltage_travelling: {model: voltage_amplitude, parameters.w: 0, find_r1: {parameter: sigma, to: 0.4}}
  voltage_standing: {model: voltage_amplitude, parameters.w: 1, find_r1: {parameter: sigma, to: 0.4}}
sweep:
  parameters.lambda: [25, 50, 100, 200]
