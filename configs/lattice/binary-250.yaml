# lattice and anneal on public binary problems up to n = 250. docs/results/strategies.md says where the files come from.
name: lattice-binary-250
problem:
  - {file: ../../instances/gka1b.sparse, format: biqmac, target: -133}
  - {file: ../../instances/bqp50-1.sparse, format: biqmac, target: -2098}
  - {file: ../../instances/g05_60.0, format: maxcut, target: 536}
  - {file: ../../instances/bqp100-1.sparse, format: biqmac, target: -7970}
  - {file: ../../instances/be100.1.sparse, format: biqmac, target: -19412}
  - {file: ../../instances/t2g10_5555, format: maxcut, target: 6049461}
  - {file: ../../instances/QPLIB_3852.qplib, target: 234}
  - {file: ../../instances/bqp250-1.sparse, format: biqmac, target: -45607}
strategy:
  - {name: lattice, label: lattice, revision: 2}
  - {name: anneal, label: anneal, revision: 1}
runs: 15
budget: 1e5
seed: 2612
