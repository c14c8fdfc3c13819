# An experiment for `intes run`. `intes list` shows all strategies, problems and options.

# These four take one value or a list. The experiment is their product.
hessian: [H-1, H-3]       # sphere, H-1, H-2, H-3, H-4, random-ellipse
condition: [10, 1e4]
dimension: 32
strategy:
  - uncorrelatedDG
  - correlatedDG
  - lattice
  - {name: uncorrelatedDG, label: floored, step_floor: 1}
  # - {name: correlatedDG, label: tuned, grid: {mu: [5, 15], lambda: [50, 100]}}
  # - {algorithm: "mine.py:solve"}

runs: 5
budget: 1e5               # evaluations per run, never exceeded; or such as 1000*n
seed: 1
rank_by: runtime          # by final value, then by speed; or final alone (the default), or aocc

# target: 0               # a run stops here; by default at the exact optimum
# start: [-1000, 1000]    # the box that the first points come from
# bounds: [-5000, 5000]   # no point outside is evaluated; by default there are none
# optimum: alternating    # or random, fractional, or one number per coordinate
# reals: [0, 0.5]         # the share of the variables that are real
# timeout: 600            # seconds after which a run fails
# output: results/config

# Your own problems, beside or instead of `hessian`. Paths are relative to this file.
# problem:
#   - {callable: "model.py:cost", name: plant, target: 0}
#   - {callable: "model.py:cost", constraints: "model.py:limits", name: limited}
#   - {callable: "model.py:simulate", variables: {pumps: {integer: [1, 8]}}, on_error: skip}
#   - {file: "models/*.lp"}
#   - {matrix: q.csv, linear: b.csv}
#   - {covariance: q.csv, center: a.csv, name: ambiguities}
#   - {ioh: OneMax}
#   - {bbob: all}
#   - {mixint: [1, 10]}
