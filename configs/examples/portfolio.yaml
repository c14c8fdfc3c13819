# A portfolio in whole lots. The .lp file gives the variables, their bounds, the budget and the
# sense. The target is the maximum, which `intes solve` proves.
problem:
  - {file: portfolio.lp, target: 51.6225}
strategy: [uncorrelatedDG, correlatedDG, lattice]
runs: 10
budget: 2e4
rank_by: runtime
seed: 1
