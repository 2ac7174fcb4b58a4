model: map
protocol: [beats: 1]
initial: {at: 3}
sweep: {parameters.beta: {from: 0, to: 1, step: 0.5}, cable: [{dx: 1}, {}]}
--set cable.length=4
--set cases.a.checkpoint.every=1-2:03
