# The test problems of INES's authors: their start box, and their sphere, discus, cigar and ellipse (H-3, not rotated).
name: lattice-ines-ground
hessian: [sphere, H-1, H-2, H-3]
condition: 1e8
angle: 0
dimension: [5, 20]
start: [-50, 50]
optimum: random
strategy:
  - {name: lattice, label: lattice, revision: 2}
  - {name: cma-ih, label: cma-ih, revision: 2}
  - {name: cma-margin, label: cma-margin, revision: 1}
  - {name: ines, label: ines, revision: 2}
runs: 15
budget: 5e4
seed: 2612
