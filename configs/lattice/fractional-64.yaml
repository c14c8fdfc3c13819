# The same at n = 64, for the families whose minimum can still be proven.
name: lattice-fractional-64
hessian: [H-3, H-4]
condition: [10, 1e2, 1e3, 1e4, 1e5, 1e6]
dimension: 64
optimum: fractional
strategy: lattice
runs: 5
budget: 1e6
seed: 2612
