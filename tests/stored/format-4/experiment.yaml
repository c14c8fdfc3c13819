name: format-4
hessian: [sphere, H-1, H-2]
condition: [10.0]
dimension: [2]
strategy:
- {name: (1+1)-DG, label: (1+1)-DG, distribution: DG, step_floor: 0.001, calibration: paper,
  redraw_zero: false, boundary: clip}
- {name: random-search, label: random-search}
runs: 2
budget: 500
seed: 0
bounds:
- [-20, -9]
- [10, 100]
optimum: alternating
spectrum: geometric
angle: 0.7853981633974483
rank_by: final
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
  machine: {system: Linux x86_64, processor: znver3, cores: 2}
