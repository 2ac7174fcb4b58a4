# Past the paper: the wavelength at onset up to lambda = 1,000, for travelling waves (w = 0) and for
# standing ones. The cable holds four wavelengths or more.
model: amplitude
cable: {length: 520, dx: 0.2}   # the waves are smooth, and span hundreds of points
find_r1: {tolerance: 1.0e-5}
sweep:
  parameters.w: [0, 0.4]
  parameters.lambda: [30, 50, 100, 150, 220, 320, 470, 680, 1000]
