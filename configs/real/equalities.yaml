# The three problems of rows.yaml that have equalities, with a penalty in place of ranking last.
# Each penalty is the best of three or four that were tried with another seed.
name: real-equalities
problem:
  - {file: ../../instances/QPLIB_3834.lp, penalty: 1000, target: 3760.7150665}
  - {file: ../../instances/QPLIB_3815.qplib, penalty: 2, target: -65}
  - {file: ../../instances/QPLIB_9048.lp, penalty: 0.1, target: -1.1656815}
strategy:
  - {name: uncorrelatedDG, redraw_zero: true}
  - {name: uncorrelatedTN, redraw_zero: true}
  - {name: correlatedDG, redraw_zero: true}
  - {name: correlatedTN, redraw_zero: true}
runs: 10
budget: 1e5
seed: 2612
