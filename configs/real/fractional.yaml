# The paper's families with a real centre, drawn for each run. Values are f minus the proven minimum.
name: real-fractional
hessian: [H-1, H-2, H-3, H-4]
condition: [1e2, 1e4, 1e6]
dimension: [32, 64]
optimum: fractional
strategy: [uncorrelatedDG, uncorrelatedTN, correlatedDG, correlatedTN, lattice]
runs: 10
budget: 1e6
seed: 2612
