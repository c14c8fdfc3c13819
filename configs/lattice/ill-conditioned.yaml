# All strategies on ill-conditioned rotated problems.
name: lattice-ill-conditioned
hessian: [H-3, H-4]
condition: 1e4
dimension: 32
optimum: random
strategy:
  - lattice
  - model
  - cma-ih
  - cma-margin
  - ines
  - anneal
  - random-search
  - {name: ines, label: ines-short, initial_step: 69}  # its authors' first step at this n
  - {name: (1+1)-DG, redraw_zero: true}
  - {name: (1+1)-TN, redraw_zero: true}
  - {name: (1+1)-DU, redraw_zero: true}
  - {name: (1+1)-SB, redraw_zero: true}
  - {name: uncorrelatedDG, redraw_zero: true}
  - {name: uncorrelatedTN, redraw_zero: true}
  - {name: uncorrelatedDU, redraw_zero: true}
  - {name: uncorrelatedSB, redraw_zero: true}
  - {name: correlatedDG, redraw_zero: true}
  - {name: correlatedTN, redraw_zero: true}
runs: 3
budget: 2e5
seed: 2612
