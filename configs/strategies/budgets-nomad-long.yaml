# NOMAD up to 10,000 evaluations, on the problems where most runs end early.
name: strategies-budgets-nomad-long
problem:
  - callable: ../lattice/design.py:weld
    constraints: ../lattice/design.py:weld_limits
    dimension: 4
    integrality: [0, 0, 1, 1]
    bounds: {low: [0.1, 0.1, 2, 2], high: [2, 10, 160, 32]}
    target: 1.8889565
  - {mixint: 15, dimension: 5}
strategy:
  - {name: nomad, label: nomad, revision: 1}
runs: 3
budget: 1e4
seed: 7321
rank_by: runtime
