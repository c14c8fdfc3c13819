# Your own objective, with bounds and an unknown optimum.
problem:
  - {callable: "staffing.py:daily_cost", name: staffing, vectorized: true}
dimension: 24
bounds: [0, 40]
strategy: [uncorrelatedDG, uncorrelatedTN, lattice]
runs: 8
budget: 1e4
rank_by: final  # without a target there is no running time
seed: 1
