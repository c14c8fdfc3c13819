name: strategies-budgets
problem:
- dimension: [4]
  target: 6060.3203
  bounds:
    low: [1, 1, 10, 10]
    high: [99, 99, 200, 200]
  integrality: [1, 1, 0, 0]
  callable: ../../../../configs/lattice/design.py:vessel
  constraints: ../../../../configs/lattice/design.py:vessel_limits
  name: vessel
- dimension: [7]
  target: 2994.7705
  bounds:
    low: [2.6, 0.7, 17, 7.3, 7.3, 2.9, 5]
    high: [3.6, 0.8, 28, 8.3, 8.3, 3.9, 5.5]
  integrality: [0, 0, 1, 0, 0, 0, 0]
  callable: ../../../../configs/lattice/design.py:reducer
  constraints: ../../../../configs/lattice/design.py:reducer_limits
  name: reducer
- dimension: [4]
  target: 1.8889565
  bounds:
    low: [0.1, 0.1, 2, 2]
    high: [2, 10, 160, 32]
  integrality: [0, 0, 1, 1]
  callable: ../../../../configs/lattice/design.py:weld
  constraints: ../../../../configs/lattice/design.py:weld_limits
  name: weld
- dimension: [5]
  mixint: 10
  name: bbob-mixint_f10
- dimension: [5]
  mixint: 15
  name: bbob-mixint_f15
strategy:
- {name: lattice, label: lattice, distribution: TN, reduction: true, rounding: nearest-plane,
  floor: true, revision: 4}
- {name: de, label: de, scheme: best1bin, recombination: 0.7}
- {name: cma-ih, label: cma-ih, revision: 4}
- {name: random-search, label: random-search}
runs: 10
budget: 1000
seed: 7321
optimum: alternating
spectrum: geometric
angle: 0.7853981633974483
rank_by: runtime
provenance:
  versions:
    intes: '0.4.0'
    python: '3.11.7'
    numpy: '2.4.6'
    scipy: '1.17.1'
    numba: '0.68.1'
    pandas: '3.1.2'
    ioh: '0.4.2'
    cma: '4.6.0'
    cmaes: '0.13.1'
  machine: {system: Linux x86_64, processor: znver3, cores: 2}
