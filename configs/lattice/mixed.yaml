# lattice on random ellipses with a fractional centre, where half of the variables are real.
name: lattice-mixed
hessian: random-ellipse
condition: [1e2, 1e4, 1e6]
dimension: [10, 20, 40]
optimum: fractional
reals: 0.5
precision: 1e-8
strategy: [{name: lattice, label: lattice, revision: 3}]
runs: 15
budget: 2500*n
seed: 2612
