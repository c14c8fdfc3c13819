# Your own ask/tell class beside a built-in strategy.
hessian: sphere
dimension: 8
strategy:
  - {class: "random_walk.py:RandomWalk", label: walk, step_size: 10}
  - (1+1)-DG
runs: 5
budget: 5e3
rank_by: runtime
seed: 1
