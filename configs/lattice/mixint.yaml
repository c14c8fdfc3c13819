# lattice on COCO's bbob-mixint, on all of its 15 instances.
name: lattice-mixint
problem: {mixint: all}
dimension: 10
strategy: [{name: lattice, label: lattice, revision: 3}]
runs: 15
budget: 2e4
seed: 2612
