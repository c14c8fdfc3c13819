name: model-paper
hessian: [H-1, H-2, H-3, H-4]
condition: [1e1, 1e2, 1e3, 1e4, 1e5, 1e6]
dimension: [32, 64, 128]
strategy: model
runs: 5
budget: 2e4
seed: 8412
