# A first experiment of a few seconds: the paper's four population strategies and `lattice`,
# on a separable and a non-separable family of quadratics.
hessian: [H-1, H-4]
condition: [1e2, 1e4, 1e6]
dimension: 32
strategy: [uncorrelatedDG, uncorrelatedTN, correlatedDG, correlatedTN, lattice]
runs: 5
budget: 5e4
seed: 1
rank_by: runtime
