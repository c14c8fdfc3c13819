# As fractional.yaml, for the family whose dimension is a power of two.
name: model-hadamard
hessian: H-4
condition: [1e2, 1e4, 1e6]
dimension: [16, 32, 64]
optimum: fractional
strategy: model
runs: 5
budget: 2e4
seed: 8412
