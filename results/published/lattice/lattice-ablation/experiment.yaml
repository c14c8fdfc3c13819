name: lattice-ablation
hessian: [H-3, H-4, random-ellipse]
condition: [1000000.0]
dimension: [64]
strategy:
- {name: lattice, label: lattice-1, distribution: TN, reduction: true, rounding: nearest-plane,
  floor: true, revision: 1}
- {name: lattice, label: no-reduction, distribution: TN, reduction: false, rounding: nearest-plane,
  floor: true, revision: 1}
- {name: lattice, label: plain-rounding, distribution: TN, reduction: true, rounding: plain,
  floor: true, revision: 1}
- {name: lattice, label: neither, distribution: TN, reduction: false, rounding: plain,
  floor: true, revision: 1}
- {name: lattice, label: no-floor, distribution: TN, reduction: true, rounding: nearest-plane,
  floor: false, revision: 1}
- {name: lattice, label: DG-steps, distribution: DG, reduction: true, rounding: nearest-plane,
  floor: true, revision: 1}
runs: 5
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
