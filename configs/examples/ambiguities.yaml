# Integer least squares, as in satellite navigation, with made-up figures: which integers lie
# nearest to six estimates, given the estimates' covariance? Rounding each one is far off, because
# their errors are strongly correlated. intes proves the minimum and takes it as the target.
problem:
  - {covariance: ambiguities-q.csv, center: ambiguities-a.csv, name: ambiguities}
strategy: [uncorrelatedDG, correlatedDG, lattice]
runs: 10
budget: 2e4
rank_by: runtime
seed: 1
