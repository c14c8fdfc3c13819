# lattice on design problems with black-box constraints. A target is 0.01% above the best value.
# The first three are those of the tuning.
name: lattice-design
problem:
  - callable: design.py:vessel
    constraints: design.py:vessel_limits
    vectorized: true
    dimension: 4
    integrality: [1, 1, 0, 0]
    bounds:
      low: [1, 1, 10, 10]
      high: [99, 99, 200, 200]
    target: 6060.3203
  - callable: design.py:reducer
    constraints: design.py:reducer_limits
    vectorized: true
    dimension: 7
    integrality: [0, 0, 1, 0, 0, 0, 0]
    bounds:
      low: [2.6, 0.7, 17, 7.3, 7.3, 2.9, 5]
      high: [3.6, 0.8, 28, 8.3, 8.3, 3.9, 5.5]
    target: 2994.7705
  - callable: design.py:shell
    constraints: design.py:shell_limits
    vectorized: true
    dimension: 4
    integrality: [0, 0, 1, 0]
    bounds:
      low: [1, 1, 1, 1]
      high: [5, 5, 5, 5]
    target: 17.046247
  - callable: design.py:spring
    constraints: design.py:spring_limits
    vectorized: true
    dimension: 3
    integrality: [0, 0, 1]
    bounds:
      low: [0.05, 0.25, 2]
      high: [0.2, 1.3, 15]
    target: 0.012667287
  - callable: design.py:weld
    constraints: design.py:weld_limits
    vectorized: true
    dimension: 4
    integrality: [0, 0, 1, 1]
    bounds:
      low: [0.1, 0.1, 2, 2]
      high: [2, 10, 160, 32]
    target: 1.8889565
  - callable: design.py:cantilever
    constraints: design.py:cantilever_limits
    vectorized: true
    dimension: 10
    integrality: [1, 1, 0, 0, 0, 1, 1, 0, 0, 0]
    bounds:
      low: [1, 1, 1, 1, 1, 30, 30, 30, 30, 30]
      high: [5, 5, 5, 5, 5, 65, 65, 65, 65, 65]
    target: 63686.774
  - callable: design.py:process
    constraints: design.py:process_limits
    vectorized: true
    dimension: 5
    integrality: [0, 0, 1, 1, 1]
    bounds:
      low: [0, 0, 0, 0, 0]
      high: [2, 3, 1, 1, 1]
    target: 7.6679467
  - callable: design.py:synthesis
    constraints: design.py:synthesis_limits
    vectorized: true
    dimension: 7
    integrality: [0, 0, 0, 1, 1, 1, 1]
    bounds:
      low: [0, 0, 0, 0, 0, 0, 0]
      high: [1.2, 1.8, 2.5, 1, 1, 1, 1]
    target: 4.5800403
strategy: lattice
runs: 30
budget: 1e4
seed: 2612
