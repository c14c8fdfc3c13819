# Problems of ioh bring their own bounds and optimum. These two are maximised over {0, 1}.
problem:
  - {ioh: OneMax}
  - {ioh: LeadingOnes}
dimension: 20
strategy:
  - {name: (1+1)-DG, redraw_zero: true}
  - uncorrelatedDG
  - lattice
runs: 5
budget: 5e3
rank_by: runtime
seed: 1
