# Problems that are not quadratic.
name: lattice-beyond
problem:
  - {callable: "objectives.py:l1_distance", name: l1, vectorized: true, target: 0}
  - {callable: "objectives.py:max_distance", name: l-infinity, vectorized: true, target: 0}
  - {callable: "objectives.py:rosenbrock", name: rosenbrock, vectorized: true, target: 0}
  - {callable: "objectives.py:rastrigin", name: rastrigin, vectorized: true, target: 0}
  - {ioh: IsingRing}
dimension: 32
start: [-50, 50]
strategy: [lattice, ines, anneal]
runs: 3
budget: 1e5
seed: 2612
