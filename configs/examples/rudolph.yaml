# A quadratic from files: problem 3 of Rudolph (1994). Its integer minimum is -737.
problem:
  - {matrix: rudolph-q.csv, linear: rudolph-b.csv, name: rudolph, target: -737}
strategy: [uncorrelatedDG, correlatedDG, lattice]
runs: 10
budget: 2e4
rank_by: runtime
seed: 1
