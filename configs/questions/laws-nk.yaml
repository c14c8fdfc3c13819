# DG against TN on NK landscapes, with half of the variables real.
name: question-laws-nk
problem: {nk: [1, 3, 7]}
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
runs: 30
budget: 1e4
rank_by: runtime
seed: 1901
