# Two integers, two reals and three constraints. The best design, (13, 7, 42.098446, 176.636596),
# costs 6059.714335. The target lies 0.01% above that.
problem:
  - callable: "vessel.py:cost"
    constraints: "vessel.py:limits"
    name: vessel
    dimension: 4
    integrality: [1, 1, 0, 0]
    bounds: [[1, 99], [1, 99], [10, 200], [10, 200]]
    target: 6060.32
strategy: [lattice, de, correlatedDG]
runs: 10
budget: 1e4
rank_by: runtime
seed: 1
