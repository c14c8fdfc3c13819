problem:
  - {file: tiny.lp, target: 10}
  - {name: linear, callable: model.py:gain, constraints: model.py:linear, maximize: true, dimension: 1}
  - {name: nonlinear, callable: model.py:gain, constraints: model.py:nonlinear, maximize: true, dimension: 1}
bounds: [0, 9]
strategy: random-search
budget: 100
runs: 1
