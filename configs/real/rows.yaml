# Problems with linear constraints, from MINLPLib and QPLIB. The targets are the published optima or best
# known values. Two are published to six decimals, so their targets allow for that rounding.
name: real-rows
problem:
  - {file: ../../instances/nvs15.lp, target: 1}
  - {file: ../../instances/st_miqp2.lp, target: 2}
  - {file: ../../instances/st_miqp1.lp, target: 281}
  - {file: ../../instances/st_test4.lp, target: -7}
  - {file: ../../instances/st_testgr3.lp, target: -20.59}
  - {file: ../../instances/QPLIB_3834.lp, target: 3760.7150665}
  - {file: ../../instances/QPLIB_0067.qplib, target: -110942}
  - {file: ../../instances/QPLIB_3815.qplib, target: -65}
  - {file: ../../instances/QPLIB_9048.lp, target: -1.1656815}
  - {file: ../../instances/QPLIB_0752.qplib, target: 24071}
strategy:
  - {name: uncorrelatedDG, redraw_zero: true}
  - {name: uncorrelatedTN, redraw_zero: true}
  - {name: correlatedDG, redraw_zero: true}
  - {name: correlatedTN, redraw_zero: true}
  - lattice
  - anneal
runs: 10
budget: 1e5
seed: 2612
