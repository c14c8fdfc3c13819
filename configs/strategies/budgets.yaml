# Small problems within 1,000 evaluations. A design problem's target is 0.01% above its best value.
name: strategies-budgets
problem:
  - callable: ../lattice/design.py:vessel
    constraints: ../lattice/design.py:vessel_limits
    dimension: 4
    integrality: [1, 1, 0, 0]
    bounds: {low: [1, 1, 10, 10], high: [99, 99, 200, 200]}
    target: 6060.3203
  - callable: ../lattice/design.py:reducer
    constraints: ../lattice/design.py:reducer_limits
    dimension: 7
    integrality: [0, 0, 1, 0, 0, 0, 0]
    bounds: {low: [2.6, 0.7, 17, 7.3, 7.3, 2.9, 5], high: [3.6, 0.8, 28, 8.3, 8.3, 3.9, 5.5]}
    target: 2994.7705
  - callable: ../lattice/design.py:weld
    constraints: ../lattice/design.py:weld_limits
    dimension: 4
    integrality: [0, 0, 1, 1]
    bounds: {low: [0.1, 0.1, 2, 2], high: [2, 10, 160, 32]}
    target: 1.8889565
  - {mixint: [10, 15], dimension: 5}
strategy: [lattice, de, cma-ih, random-search]
runs: 10
budget: 1000
seed: 7321
rank_by: runtime
