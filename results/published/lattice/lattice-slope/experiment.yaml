name: lattice-slope
dimension: [10]
problem:
- {bbob: 5, name: bbob-f05-LinearSlope}
strategy:
- {name: lattice, label: lattice, distribution: TN, reduction: true, rounding: nearest-plane,
  floor: true, revision: 4}
- {name: cma-ih, label: cma-ih, revision: 4}
- {name: cma-margin, label: cma-margin, revision: 2}
- {name: ines, label: ines, revision: 3}
runs: 5
budget: 20000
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
