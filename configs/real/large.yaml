# The largest of the binary problems. A run takes about a minute, so there are fewer.
name: real-large
problem:
  - {file: ../../instances/G11.txt, format: maxcut, target: 564}
strategy:
  - {name: uncorrelatedDG, redraw_zero: true}
  - {name: uncorrelatedTN, redraw_zero: true}
  - {name: correlatedDG, redraw_zero: true}
  - {name: correlatedTN, redraw_zero: true}
  - {name: lattice, revision: 2, label: lattice}
runs: 3
budget: 1e5
seed: 2612
