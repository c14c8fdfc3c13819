name: lattice-bbob
dimension: [10]
problem:
- {bbob: 1, name: bbob-f01-Sphere}
- {bbob: 2, name: bbob-f02-Ellipsoid}
- {bbob: 3, name: bbob-f03-Rastrigin}
- {bbob: 4, name: bbob-f04-BuecheRastrigin}
- {bbob: 5, name: bbob-f05-LinearSlope}
- {bbob: 6, name: bbob-f06-AttractiveSector}
- {bbob: 7, name: bbob-f07-StepEllipsoid}
- {bbob: 8, name: bbob-f08-Rosenbrock}
- {bbob: 9, name: bbob-f09-RosenbrockRotated}
- {bbob: 10, name: bbob-f10-EllipsoidRotated}
- {bbob: 11, name: bbob-f11-Discus}
- {bbob: 12, name: bbob-f12-BentCigar}
- {bbob: 13, name: bbob-f13-SharpRidge}
- {bbob: 14, name: bbob-f14-DifferentPowers}
- {bbob: 15, name: bbob-f15-RastriginRotated}
- {bbob: 16, name: bbob-f16-Weierstrass}
- {bbob: 17, name: bbob-f17-Schaffers10}
- {bbob: 18, name: bbob-f18-Schaffers1000}
- {bbob: 19, name: bbob-f19-GriewankRosenbrock}
- {bbob: 20, name: bbob-f20-Schwefel}
- {bbob: 21, name: bbob-f21-Gallagher101}
- {bbob: 22, name: bbob-f22-Gallagher21}
- {bbob: 23, name: bbob-f23-Katsuura}
- {bbob: 24, name: bbob-f24-LunacekBiRastrigin}
strategy:
- {name: lattice, label: lattice, distribution: TN, reduction: true, rounding: nearest-plane,
  floor: true, revision: 4}
- {name: model, label: model, revision: 3}
- {name: cma-margin, label: cma-margin, revision: 2}
- {name: ines, label: ines, revision: 3}
- {name: anneal, label: anneal, revision: 3}
- {name: random-search, label: random-search}
- {name: cma-ih, label: cma-ih-plain, diagonal_decoding: false, revision: 4}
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
runs: 2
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
