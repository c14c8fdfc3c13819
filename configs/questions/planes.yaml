# Where does the gain of a rotation come from? Each matrix has eight valleys along (2, 1), one in
# each pair of neighbouring variables, and the condition in its name. A pair is of one kind or of both.
name: question-planes
hessian: random-ellipse
condition: [1e2, 1e4]
reals: 0.5
dimension: 16
problem:
  - {matrix: pairs-11.csv, name: like-pairs_c11, integrality: &like [1, 1, 0, 0, 1, 1, 0, 0, 1, 1, 0, 0, 1, 1, 0, 0]}
  - {matrix: pairs-101.csv, name: like-pairs_c101, integrality: *like}
  - {matrix: pairs-11.csv, name: mixed-pairs_c11, integrality: &mixed [1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0]}
  - {matrix: pairs-101.csv, name: mixed-pairs_c101, integrality: *mixed}
strategy:
  - {name: uncorrelatedDG, label: none}
  - {name: correlatedDG, label: within, planes: within}
  - {name: correlatedDG, label: across, planes: across}
  - {name: correlatedDG, label: all}
runs: 50
budget: 2e5
rank_by: runtime
seed: 1901
