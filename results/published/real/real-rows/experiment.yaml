name: real-rows
problem:
- {target: 1.0, file: ../../../../instances/nvs15.lp, name: nvs15}
- {target: 2.0, file: ../../../../instances/st_miqp2.lp, name: st_miqp2}
- {target: 281.0, file: ../../../../instances/st_miqp1.lp, name: st_miqp1}
- {target: -7.0, file: ../../../../instances/st_test4.lp, name: st_test4}
- {target: -20.59, file: ../../../../instances/st_testgr3.lp, name: st_testgr3}
- {target: 3760.7150665, file: ../../../../instances/QPLIB_3834.lp, name: QPLIB_3834}
- {target: -110942.0, file: ../../../../instances/QPLIB_0067.qplib, name: QPLIB_0067}
- {target: -65.0, file: ../../../../instances/QPLIB_3815.qplib, name: QPLIB_3815}
- {target: -1.1656815, file: ../../../../instances/QPLIB_9048.lp, name: QPLIB_9048}
- {target: 24071.0, file: ../../../../instances/QPLIB_0752.qplib, name: QPLIB_0752}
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
- {name: lattice, label: lattice, distribution: TN, reduction: true, rounding: nearest-plane,
  floor: true, revision: 4}
- {name: anneal, label: anneal, revision: 3}
runs: 10
budget: 100000
seed: 2612
optimum: alternating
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
