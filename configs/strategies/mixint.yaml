# lattice and third-party optimisers on COCO's bbob-mixint, on 15 instances that no tuning has seen.
name: strategies-mixint
problem: {mixint: all, instances: 4001-4015}
dimension: 10
strategy: [de, cma-ih, lattice]
runs: 15
budget: 2e4
seed: 7321
rank_by: runtime
