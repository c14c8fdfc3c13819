# Public files without constraints. Binary ones have their published optima or best known values as
# targets, and those of satellite navigation their proven minima.
name: model-files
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
  - {covariance: ../../instances/rtklib6-Q.csv, center: ../../instances/rtklib6-a.csv, name: rtklib6}
  - {covariance: "../../instances/lambda3_large.mat:Q", center: "../../instances/lambda3_large.mat:a"}
strategy: model
runs: 10
budget: 4e4
seed: 9523
