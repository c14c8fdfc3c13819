problem:
  - {name: capped, callable: "model.py:cost", constraints: "model.py:limit", args: {cap: 10}}
  - {name: guarded, callable: "model.py:fragile", constraints: "model.py:guard"}
dimension: 1
bounds: [0, 200]
strategy: random-search
budget: 1500
runs: 1
