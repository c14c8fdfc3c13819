# DG against TN on the paper's four families, with half of the variables real.
name: question-laws-quadratics
hessian: [H-1, H-2, H-3, H-4]
condition: [1e2, 1e4]
reals: 0.5
dimension: 16
strategy:
  - (1+1)-DG
  - (1+1)-TN
  - {name: (1+1)-TN, label: (1+1)-TN exact, calibration: exact}
  - {name: (1+1)-DG, label: (1+1)-DG floored, step_floor: 1}
  - {name: (1+1)-TN, label: (1+1)-TN floored, step_floor: 1, calibration: exact}
  - uncorrelatedDG
  - uncorrelatedTN
  - {name: uncorrelatedTN, label: uncorrelatedTN exact, calibration: exact}
  - {name: uncorrelatedDG, label: uncorrelatedDG floored, step_floor: 1}
  - {name: uncorrelatedTN, label: uncorrelatedTN floored, step_floor: 1, calibration: exact}
  - correlatedDG
  - correlatedTN
  - {name: correlatedTN, label: correlatedTN exact, calibration: exact}
  - {name: correlatedDG, label: correlatedDG floored, step_floor: 1}
  - {name: correlatedTN, label: correlatedTN floored, step_floor: 1, calibration: exact}
runs: 15
budget: 1e5
rank_by: runtime
seed: 1901
