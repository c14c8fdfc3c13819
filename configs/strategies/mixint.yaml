# lattice and third-party optimisers on COCO's bbob-mixint, on all of its 15 instances.
name: strategies-mixint
problem: {mixint: all}
dimension: 10
strategy: [de, cma-ih, lattice]
runs: 15
budget: 2e4
seed: 7321
rank_by: runtime
