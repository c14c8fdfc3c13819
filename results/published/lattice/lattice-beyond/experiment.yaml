name: lattice-beyond
dimension: [32]
problem:
- {name: l1, target: 0.0, callable: '../../../../configs/lattice/objectives.py:l1_distance',
  vectorized: true}
- {name: l-infinity, target: 0.0, callable: '../../../../configs/lattice/objectives.py:max_distance',
  vectorized: true}
- {name: rosenbrock, target: 0.0, callable: '../../../../configs/lattice/objectives.py:rosenbrock',
  vectorized: true}
- {name: rastrigin, target: 0.0, callable: '../../../../configs/lattice/objectives.py:rastrigin',
  vectorized: true}
- {ioh: IsingRing, name: IsingRing}
strategy:
- {name: lattice, label: lattice, distribution: TN, reduction: true, rounding: nearest-plane,
  floor: true, revision: 4}
- {name: ines, label: ines, revision: 3}
- {name: anneal, label: anneal, revision: 3}
runs: 3
budget: 100000
seed: 2612
start: [-50, 50]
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
