# A simulation whose value is random. Each run is judged by 200 fresh flights at its final point.
problem: {callable: "overbooking.py:revenue", name: overbooking, maximize: true, noisy: true, replications: 200}
dimension: 4
bounds: [0, 220]
strategy: [lattice, de, random-search]
runs: 10
budget: 2000
seed: 1
