# lattice on the paper's 24 problems and six random ellipses.
name: lattice-n32
hessian: [H-1, H-2, H-3, H-4, random-ellipse]
condition: [10, 1e2, 1e3, 1e4, 1e5, 1e6]
dimension: 32
optimum: random
strategy: lattice
runs: 20
budget: 3e5
seed: 2612
