name: real-fractional
hessian: [H-1, H-2, H-3, H-4]
condition: [100.0, 10000.0, 1000000.0]
dimension: [32, 64]
strategy:
- {name: uncorrelatedDG, label: uncorrelatedDG, distribution: DG, step_floor: 0.001,
  calibration: paper, redraw_zero: false, mu: 15, lambda: 100, selection: comma, recombination: discrete}
- {name: uncorrelatedTN, label: uncorrelatedTN, distribution: TN, step_floor: 0.001,
  calibration: paper, redraw_zero: false, mu: 15, lambda: 100, selection: comma, recombination: discrete}
- {name: correlatedDG, label: correlatedDG, distribution: DG, step_floor: 0.001, calibration: paper,
  redraw_zero: false, mu: 15, lambda: 100, selection: comma, recombination: discrete,
  beta: 0.0873}
- {name: correlatedTN, label: correlatedTN, distribution: TN, step_floor: 0.001, calibration: paper,
  redraw_zero: false, mu: 15, lambda: 100, selection: comma, recombination: discrete,
  beta: 0.0873}
- {name: lattice, label: lattice, distribution: TN, reduction: true, rounding: nearest-plane,
  floor: true, revision: 4}
runs: 10
budget: 1000000
seed: 2612
optimum: fractional
spectrum: geometric
angle: 0.7853981633974483
rank_by: final
provenance:
  versions:
    intes:
    - '0.2.0'
    - '0.4.0'
    python: '3.11.7'
    numpy: '2.4.6'
    scipy: '1.17.1'
    numba: '0.68.1'
    pandas: '3.1.2'
    ioh: '0.4.2'
    cma: '4.6.0'
    cmaes: '0.13.1'
  machine: {system: Linux x86_64, processor: znver4, cores: 2}
