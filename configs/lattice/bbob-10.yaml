# lattice on the BBOB functions, with more runs than third-party optimisers can have.
name: lattice-bbob-10
problem: {bbob: all}
dimension: 10
strategy: lattice
runs: 15
budget: 2e4
seed: 2612
