# lattice in tight bounds, as the condition grows.
name: lattice-boxed-32
hessian: [H-2, H-3, H-4, random-ellipse]
condition: [1e2, 1e4, 1e6]
dimension: 32
bounds: [0, 20]
optimum: random
strategy: lattice
runs: 15
budget: 1e5
seed: 2612
