hessian: sphere
problem: {callable: "model.py:cost"}
dimension: 2
strategy: [{class: "model.py:Sampler"}, (1+1)-DG]
runs: 2
budget: 20
