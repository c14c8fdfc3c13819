# cma-margin on bbob-mixint. It is slow, so it gets only the first five instances.
name: strategies-mixint-margin
problem: {mixint: all}
dimension: 10
strategy:
  - {name: cma-margin, label: cma-margin, revision: 1}
runs: 5
budget: 2e4
seed: 7321
rank_by: runtime
