# The wavelength study, docs/results/long-cable.md, asks `alternans theory` about this model, with each
# cable's own lambda and w in units of its xi. No other constant affects the wavelength at onset.
model: amplitude
parameters: {lambda: 50, xi: 1, w: 0.03}
protocol: [{beats: 1}]
