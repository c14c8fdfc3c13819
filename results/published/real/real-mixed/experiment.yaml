name: real-mixed
problem:
- {target: 2.2000022, file: ../../../../instances/gbd.lp, name: gbd}
- {target: -4573.995426, file: ../../../../instances/st_miqp4.lp, name: st_miqp4}
- {target: 8.073665654, file: ../../../../instances/du-opt5.lp, name: du-opt5}
- {target: 14.36924648, file: ../../../../instances/meanvarx.lp, name: meanvarx}
- {target: 9859.669568, file: ../../../../instances/slay04m.lp, name: slay04m}
- {target: 15.38638918, file: ../../../../instances/QPLIB_0031.qplib, name: QPLIB_0031}
strategy:
- {name: correlatedDG, label: correlatedDG, distribution: DG, step_floor: 0.001, calibration: paper,
  redraw_zero: true, boundary: clip, mu: 15, lambda: 100, selection: comma, recombination: discrete,
  beta: 0.0873, planes: all}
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
    - '0.3.0'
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
