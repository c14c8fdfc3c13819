# lattice and the peers on COCO's bbob-mixint, instances 1 to 5.
name: strategies-mixint
problem: {mixint: all}
dimension: 10
strategy: [de, cma-ih, cma-margin, lattice]
runs: 5
budget: 2e4
seed: 7321
rank_by: runtime
