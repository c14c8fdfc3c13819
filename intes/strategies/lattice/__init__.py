"""`lattice`, a CMA-ES in a reduced basis. docs/lattice.md explains it."""
