# Reflection against clipping. The quadratic's centre is the origin, so here it lies on every lower bound.
# benchmarks/open_questions.py also runs it with the box moved.
name: question-bounds
hessian: [sphere, H-4]
condition: 1e2
reals: [0, 0.5]
dimension: 16
optimum: [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]
bounds: [0, 100]
strategy:
  - {name: (1+1)-DG, step_floor: 1, grid: {boundary: [clip, reflect]}}
  - {name: uncorrelatedDG, step_floor: 1, grid: {boundary: [clip, reflect]}}
  - {name: correlatedDG, step_floor: 1, grid: {boundary: [clip, reflect]}}
runs: 15
budget: 1e5
rank_by: runtime
seed: 1901
