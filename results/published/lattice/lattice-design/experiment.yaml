name: lattice-design
problem:
- dimension: [4]
  target: 6060.3203
  bounds:
    low: [1, 1, 10, 10]
    high: [99, 99, 200, 200]
  integrality: [1, 1, 0, 0]
  callable: ../../../../configs/lattice/design.py:vessel
  constraints: ../../../../configs/lattice/design.py:vessel_limits
  vectorized: true
  name: vessel
- dimension: [7]
  target: 2994.7705
  bounds:
    low: [2.6, 0.7, 17, 7.3, 7.3, 2.9, 5]
    high: [3.6, 0.8, 28, 8.3, 8.3, 3.9, 5.5]
  integrality: [0, 0, 1, 0, 0, 0, 0]
  callable: ../../../../configs/lattice/design.py:reducer
  constraints: ../../../../configs/lattice/design.py:reducer_limits
  vectorized: true
  name: reducer
- dimension: [4]
  target: 17.046247
  bounds:
    low: [1, 1, 1, 1]
    high: [5, 5, 5, 5]
  integrality: [0, 0, 1, 0]
  callable: ../../../../configs/lattice/design.py:shell
  constraints: ../../../../configs/lattice/design.py:shell_limits
  vectorized: true
  name: shell
- dimension: [3]
  target: 0.012667287
  bounds:
    low: [0.05, 0.25, 2]
    high: [0.2, 1.3, 15]
  integrality: [0, 0, 1]
  callable: ../../../../configs/lattice/design.py:spring
  constraints: ../../../../configs/lattice/design.py:spring_limits
  vectorized: true
  name: spring
- dimension: [4]
  target: 1.8889565
  bounds:
    low: [0.1, 0.1, 2, 2]
    high: [2, 10, 160, 32]
  integrality: [0, 0, 1, 1]
  callable: ../../../../configs/lattice/design.py:weld
  constraints: ../../../../configs/lattice/design.py:weld_limits
  vectorized: true
  name: weld
- dimension: [10]
  target: 63686.774
  bounds:
    low: [1, 1, 1, 1, 1, 30, 30, 30, 30, 30]
    high: [5, 5, 5, 5, 5, 65, 65, 65, 65, 65]
  integrality: [1, 1, 0, 0, 0, 1, 1, 0, 0, 0]
  callable: ../../../../configs/lattice/design.py:cantilever
  constraints: ../../../../configs/lattice/design.py:cantilever_limits
  vectorized: true
  name: cantilever
- dimension: [5]
  target: 7.6679467
  bounds:
    low: [0, 0, 0, 0, 0]
    high: [2, 3, 1, 1, 1]
  integrality: [0, 0, 1, 1, 1]
  callable: ../../../../configs/lattice/design.py:process
  constraints: ../../../../configs/lattice/design.py:process_limits
  vectorized: true
  name: process
- dimension: [7]
  target: 4.5800403
  bounds:
    low: [0, 0, 0, 0, 0, 0, 0]
    high: [1.2, 1.8, 2.5, 1, 1, 1, 1]
  integrality: [0, 0, 0, 1, 1, 1, 1]
  callable: ../../../../configs/lattice/design.py:synthesis
  constraints: ../../../../configs/lattice/design.py:synthesis_limits
  vectorized: true
  name: synthesis
strategy:
- {name: lattice, label: lattice, distribution: TN, reduction: true, rounding: nearest-plane,
  floor: true, revision: 4}
runs: 30
budget: 10000
seed: 2612
optimum: alternating
spectrum: geometric
angle: 0.7853981633974483
rank_by: final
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
