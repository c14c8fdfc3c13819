# lattice with a centre between lattice points, to the proven integer minimum.
name: lattice-fractional-32
hessian: [H-1, H-2, H-3, H-4, random-ellipse]
condition: [10, 1e2, 1e3, 1e4, 1e5, 1e6]
dimension: 32
optimum: fractional
strategy: lattice
runs: 10
budget: 3e5
seed: 2612
