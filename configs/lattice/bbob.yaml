# All strategies on the BBOB functions, on an integer grid.
name: lattice-bbob
problem: {bbob: all}
dimension: 10
strategy:
  - lattice
  - model
  - cma-margin
  - ines
  - anneal
  - random-search
  - {name: cma-ih, label: cma-ih-plain, diagonal_decoding: false}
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
runs: 2
budget: 2e4
seed: 2612
