name: lattice-binary
problem:
- {target: -133.0, file: ../../../../instances/gka1b.sparse,
  format: biqmac, name: gka1b}
- {target: -2098.0, file: ../../../../instances/bqp50-1.sparse,
  format: biqmac, name: bqp50-1}
- {target: 536.0, file: ../../../../instances/g05_60.0, format: maxcut,
  name: g05_60.0}
- {target: -7970.0, file: ../../../../instances/bqp100-1.sparse,
  format: biqmac, name: bqp100-1}
- {target: -19412.0, file: ../../../../instances/be100.1.sparse,
  format: biqmac, name: be100.1}
- {target: 6049461.0, file: ../../../../instances/t2g10_5555,
  format: maxcut, name: t2g10_5555}
strategy:
- {name: lattice, label: lattice, distribution: TN, reduction: true, rounding: nearest-plane,
  floor: true, revision: 4}
- {name: model, label: model, revision: 3}
- {name: cma-ih, label: cma-ih, revision: 4}
- {name: cma-margin, label: cma-margin, revision: 2}
- {name: ines, label: ines, revision: 3}
- {name: anneal, label: anneal, revision: 3}
- {name: random-search, label: random-search}
- {name: (1+1)-DG, label: (1+1)-DG, distribution: DG, step_floor: 0.001, calibration: paper,
  redraw_zero: true, boundary: clip}
- {name: (1+1)-TN, label: (1+1)-TN, distribution: TN, step_floor: 0.001, calibration: paper,
  redraw_zero: true, boundary: clip}
- {name: (1+1)-DU, label: (1+1)-DU, distribution: DU, step_floor: 0.001, calibration: paper,
  redraw_zero: true, boundary: clip}
- {name: (1+1)-SB, label: (1+1)-SB, distribution: SB, step_floor: 0.001, calibration: paper,
  redraw_zero: true, boundary: clip}
- {name: uncorrelatedDG, label: uncorrelatedDG, distribution: DG, step_floor: 0.001,
  calibration: paper, redraw_zero: true, boundary: clip, mu: 15, lambda: 100, selection: comma,
  recombination: discrete}
- {name: uncorrelatedTN, label: uncorrelatedTN, distribution: TN, step_floor: 0.001,
  calibration: paper, redraw_zero: true, boundary: clip, mu: 15, lambda: 100, selection: comma,
  recombination: discrete}
- {name: uncorrelatedDU, label: uncorrelatedDU, distribution: DU, step_floor: 0.001,
  calibration: paper, redraw_zero: true, boundary: clip, mu: 15, lambda: 100, selection: comma,
  recombination: discrete}
- {name: uncorrelatedSB, label: uncorrelatedSB, distribution: SB, step_floor: 0.001,
  calibration: paper, redraw_zero: true, boundary: clip, mu: 15, lambda: 100, selection: comma,
  recombination: discrete}
- {name: correlatedDG, label: correlatedDG, distribution: DG, step_floor: 0.001, calibration: paper,
  redraw_zero: true, boundary: clip, mu: 15, lambda: 100, selection: comma, recombination: discrete,
  beta: 0.0873, planes: all}
- {name: correlatedTN, label: correlatedTN, distribution: TN, step_floor: 0.001, calibration: paper,
  redraw_zero: true, boundary: clip, mu: 15, lambda: 100, selection: comma, recombination: discrete,
  beta: 0.0873, planes: all}
runs: 3
budget: 100000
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
