# The test problems of INES's authors: their start box, and their sphere, discus, cigar and ellipse (H-3, not rotated).
name: lattice-ines-testbed
hessian: [sphere, H-1, H-2, H-3]
condition: 1e8
angle: 0
dimension: [5, 20]
start: [-50, 50]
optimum: random
strategy: [lattice, cma-ih, cma-margin, ines]
runs: 5
budget: 5e4
seed: 2612
