# The binary problems of INES's authors.
name: lattice-pbo
problem: [{ioh: OneMax}, {ioh: LeadingOnes}]
dimension: 32
strategy: [lattice, cma-ih, cma-margin, ines]
runs: 5
budget: 5e4
seed: 2612
