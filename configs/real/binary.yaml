# Binary problems without constraints, from Biq Mac, Gset, qbsolv and QPLIB. The targets are the published
# optima or best known values. On binary variables the paper's strategies need redraw_zero.
name: real-binary
problem:
  - {file: ../../instances/gka1b.sparse, format: biqmac, target: -133}
  - {file: ../../instances/bqp50-1.sparse, format: biqmac, target: -2098}
  - {file: ../../instances/bqp50_1.qubo, maximize: true, target: 2098}
  - {file: ../../instances/g05_60.0, format: maxcut, target: 536}
  - {file: ../../instances/bqp100-1.sparse, format: biqmac, target: -7970}
  - {file: ../../instances/be100.1.sparse, format: biqmac, target: -19412}
  - {file: ../../instances/t2g10_5555, format: maxcut, target: 6049461}
  - {file: ../../instances/QPLIB_3852.qplib, target: 234}
  - {file: ../../instances/bqp250-1.sparse, format: biqmac, target: -45607}
strategy:
  - {name: uncorrelatedDG, redraw_zero: true}
  - {name: uncorrelatedTN, redraw_zero: true}
  - {name: correlatedDG, redraw_zero: true}
  - {name: correlatedTN, redraw_zero: true}
  - lattice
runs: 10
budget: 1e5
seed: 2612
