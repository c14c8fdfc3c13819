name: lattice-n32
hessian: [H-1, H-2, H-3, H-4, random-ellipse]
condition: [10.0, 100.0, 1000.0, 10000.0, 100000.0, 1000000.0]
dimension: [32]
strategy:
- {name: lattice, label: lattice, distribution: TN, reduction: true, rounding: nearest-plane,
  floor: true, revision: 4}
runs: 20
budget: 300000
seed: 2612
optimum: random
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
