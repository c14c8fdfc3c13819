# Half of the variables are real. A run is solved within 1e-8 of the proven minimum.
name: model-mixed
hessian: random-ellipse
condition: [1e2, 1e4, 1e6]
dimension: [10, 20, 30, 40]
reals: 0.5
optimum: fractional
strategy: model
runs: 10
budget: 2e4
seed: 8412
