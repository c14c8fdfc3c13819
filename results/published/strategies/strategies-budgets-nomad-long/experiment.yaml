name: strategies-budgets-nomad-long
problem:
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
  mixint: 15
  name: bbob-mixint_f15
strategy:
- {name: nomad, label: nomad, quadratic_models: true}
runs: 3
budget: 10000
seed: 7321
optimum: alternating
spectrum: geometric
angle: 0.7853981633974483
rank_by: runtime
provenance:
  versions:
    intes: '0.3.0'
    python: '3.11.7'
    numpy: '2.4.6'
    scipy: '1.17.1'
    numba: '0.68.1'
    pandas: '3.1.2'
    ioh: '0.4.2'
    cma: '4.6.0'
    cmaes: '0.13.1'
  machine: {system: Linux x86_64, processor: znver4, cores: 2}
