# All strategies in tight bounds: some coordinates of the optimum lie on or near an edge.
name: lattice-boxed
hessian: [H-4, random-ellipse]
condition: 1e4
dimension: 32
bounds: [0, 20]
optimum: random
strategy:
  - lattice
  - model
  - cma-ih
  - cma-margin
  - ines
  - anneal
  - random-search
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
budget: 1e5
seed: 2612
