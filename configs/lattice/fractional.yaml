# All strategies with a centre between lattice points, to the proven integer minimum.
name: lattice-fractional
hessian: [H-4, random-ellipse]
condition: 1e4
dimension: 32
optimum: fractional
strategy:
  - {name: lattice, label: lattice, revision: 2}
  - {name: model, label: model, revision: 1}
  - {name: cma-ih, label: cma-ih, revision: 2}
  - {name: cma-margin, label: cma-margin, revision: 1}
  - {name: ines, label: ines, revision: 2}
  - {name: anneal, label: anneal, revision: 1}
  - random-search
  - {name: ines, label: ines-short, initial_step: 69, revision: 2}  # its authors' first step at this n
  - {name: lattice, label: lattice-1, revision: 1}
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
