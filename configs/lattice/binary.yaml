# All strategies on public binary problems up to n = 100. docs/results/strategies.md says where the files come from.
name: lattice-binary
problem:
  - {file: ../../instances/gka1b.sparse, format: biqmac, target: -133}
  - {file: ../../instances/bqp50-1.sparse, format: biqmac, target: -2098}
  - {file: ../../instances/g05_60.0, format: maxcut, target: 536}
  - {file: ../../instances/bqp100-1.sparse, format: biqmac, target: -7970}
  - {file: ../../instances/be100.1.sparse, format: biqmac, target: -19412}
  - {file: ../../instances/t2g10_5555, format: maxcut, target: 6049461}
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
