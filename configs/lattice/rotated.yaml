# All strategies on the paper's rotated problems, at a mild condition.
name: lattice-rotated
hessian: [H-3, H-4]
condition: 1e2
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
  - {name: cma-ih, label: cma-ih-plain, diagonal_decoding: false}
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
runs: 5
budget: 1e5
seed: 2612
