# Problems with real variables and linear constraints, from MINLPLib and QPLIB. Each target lies a
# millionth of its size above the published optimum or best known value.
name: real-mixed
problem:
  - {file: ../../instances/gbd.lp, target: 2.2000022}
  - {file: ../../instances/st_miqp4.lp, target: -4573.995426}
  - {file: ../../instances/du-opt5.lp, target: 8.073665654}
  - {file: ../../instances/meanvarx.lp, target: 14.36924648}
  - {file: ../../instances/slay04m.lp, target: 9859.669568}
  - {file: ../../instances/QPLIB_0031.qplib, target: 15.38638918}
strategy:
  - lattice
  - anneal
  - {name: correlatedDG, redraw_zero: true}
runs: 10
budget: 1e5
seed: 2612
