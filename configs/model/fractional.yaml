# A real centre, drawn for each run. The target is the proven minimum.
name: model-fractional
hessian: [H-1, H-2, H-3, random-ellipse]
condition: [1e2, 1e4, 1e6]
dimension: [16, 32, 40]
optimum: fractional
strategy: model
runs: 5
budget: 2e4
seed: 8412
