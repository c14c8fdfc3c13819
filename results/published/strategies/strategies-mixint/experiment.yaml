name: strategies-mixint
dimension: [10]
problem:
- mixint: 1
  instances: '4001-4015'
  name: bbob-mixint_f1
- mixint: 2
  instances: '4001-4015'
  name: bbob-mixint_f2
- mixint: 3
  instances: '4001-4015'
  name: bbob-mixint_f3
- mixint: 4
  instances: '4001-4015'
  name: bbob-mixint_f4
- mixint: 5
  instances: '4001-4015'
  name: bbob-mixint_f5
- mixint: 6
  instances: '4001-4015'
  name: bbob-mixint_f6
- mixint: 7
  instances: '4001-4015'
  name: bbob-mixint_f7
- mixint: 8
  instances: '4001-4015'
  name: bbob-mixint_f8
- mixint: 9
  instances: '4001-4015'
  name: bbob-mixint_f9
- mixint: 10
  instances: '4001-4015'
  name: bbob-mixint_f10
- mixint: 11
  instances: '4001-4015'
  name: bbob-mixint_f11
- mixint: 12
  instances: '4001-4015'
  name: bbob-mixint_f12
- mixint: 13
  instances: '4001-4015'
  name: bbob-mixint_f13
- mixint: 14
  instances: '4001-4015'
  name: bbob-mixint_f14
- mixint: 15
  instances: '4001-4015'
  name: bbob-mixint_f15
- mixint: 16
  instances: '4001-4015'
  name: bbob-mixint_f16
- mixint: 17
  instances: '4001-4015'
  name: bbob-mixint_f17
- mixint: 18
  instances: '4001-4015'
  name: bbob-mixint_f18
- mixint: 19
  instances: '4001-4015'
  name: bbob-mixint_f19
- mixint: 20
  instances: '4001-4015'
  name: bbob-mixint_f20
- mixint: 21
  instances: '4001-4015'
  name: bbob-mixint_f21
- mixint: 22
  instances: '4001-4015'
  name: bbob-mixint_f22
- mixint: 23
  instances: '4001-4015'
  name: bbob-mixint_f23
- mixint: 24
  instances: '4001-4015'
  name: bbob-mixint_f24
strategy:
- {name: de, label: de, scheme: best1bin, recombination: 0.7}
- {name: cma-ih, label: cma-ih, revision: 4}
- {name: lattice, label: lattice, distribution: TN, reduction: true, rounding: nearest-plane,
  floor: true, revision: 4}
runs: 15
budget: 20000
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
