# lattice and pycma on random ellipses in which half of the variables are real.
name: strategies-ellipses
hessian: random-ellipse
condition: [1e2, 1e4, 1e6]
dimension: [10, 20]
reals: 0.5
optimum: fractional
strategy: [cma-ih, lattice]
runs: 5
budget: 2500*n
seed: 7321
rank_by: runtime
