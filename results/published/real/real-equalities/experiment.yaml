name: real-equalities
problem:
- {target: 3760.7150665, file: ../../../../instances/QPLIB_3834.lp, penalty: 1000.0,
  name: QPLIB_3834}
- {target: -65.0, file: ../../../../instances/QPLIB_3815.qplib, penalty: 2.0, name: QPLIB_3815}
- {target: -1.1656815, file: ../../../../instances/QPLIB_9048.lp, penalty: 0.1, name: QPLIB_9048}
strategy:
- {name: uncorrelatedDG, label: uncorrelatedDG, distribution: DG, step_floor: 0.001,
  calibration: paper, redraw_zero: true, mu: 15, lambda: 100, selection: comma, recombination: discrete}
- {name: uncorrelatedTN, label: uncorrelatedTN, distribution: TN, step_floor: 0.001,
  calibration: paper, redraw_zero: true, mu: 15, lambda: 100, selection: comma, recombination: discrete}
- {name: correlatedDG, label: correlatedDG, distribution: DG, step_floor: 0.001, calibration: paper,
  redraw_zero: true, mu: 15, lambda: 100, selection: comma, recombination: discrete,
  beta: 0.0873}
- {name: correlatedTN, label: correlatedTN, distribution: TN, step_floor: 0.001, calibration: paper,
  redraw_zero: true, mu: 15, lambda: 100, selection: comma, recombination: discrete,
  beta: 0.0873}
runs: 10
budget: 100000
seed: 2612
optimum: alternating
spectrum: geometric
angle: 0.7853981633974483
rank_by: final
provenance:
  versions:
    intes: '0.2.0'
    python: '3.11.7'
    numpy: '2.4.6'
    scipy: '1.17.1'
    numba: '0.68.1'
    pandas: '3.1.2'
    ioh: '0.4.2'
    cma: '4.6.0'
    cmaes: '0.13.1'
  machine: {system: Linux x86_64, processor: znver4, cores: 2}
