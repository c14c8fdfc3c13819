# The binary problems of INES's authors.
name: lattice-pbo
problem: [{ioh: OneMax}, {ioh: LeadingOnes}]
dimension: 32
strategy:
  - {name: lattice, label: lattice, revision: 2}
  - {name: cma-ih, label: cma-ih, revision: 2}
  - {name: cma-margin, label: cma-margin, revision: 1}
  - {name: ines, label: ines, revision: 2}
runs: 15
budget: 5e4
seed: 2612
