# BBOB's linear slope, whose optimum is a corner of the bounds.
name: lattice-slope
problem: {bbob: 5}
dimension: 10
strategy: [lattice, cma-ih, cma-margin, ines]
runs: 5
budget: 2e4
seed: 2612
