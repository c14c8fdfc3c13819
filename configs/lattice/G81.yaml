# The largest graph of Gset, with 20,000 variables. docs/results/large-instances.md gives its time.
name: G81
problem: {file: ../../instances/G81.txt, format: maxcut}
strategy: [anneal, lattice]
runs: 5
budget: 1000*n
seed: 2612
