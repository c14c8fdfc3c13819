# An optimiser that keeps its own loop, beside a built-in strategy.
hessian: sphere
dimension: 4
strategy:
  - {algorithm: "with_scipy.py:solve", label: scipy-DE}
  # - {algorithm: "with_nevergrad.py:solve", label: nevergrad-DE}  # pip install nevergrad
  # - {algorithm: "with_pymoo.py:solve", label: pymoo-GA}  # pip install pymoo
  # - {algorithm: "with_optuna.py:solve", label: TPE}  # pip install optuna; lower the budget
  - lattice
runs: 5
budget: 1e4
rank_by: runtime
seed: 1
