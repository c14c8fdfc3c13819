# BBOB's linear slope, whose optimum is a corner of the bounds.
name: lattice-slope
problem: {bbob: 5}
dimension: 10
strategy:
  - {name: lattice, label: lattice, revision: 2}
  - {name: cma-ih, label: cma-ih, revision: 2}
  - {name: cma-margin, label: cma-margin, revision: 1}
  - {name: ines, label: ines, revision: 2}
runs: 15
budget: 2e4
seed: 2612
