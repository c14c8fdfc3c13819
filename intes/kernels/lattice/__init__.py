"""The CMA-ES of `lattice`, and the lattice algorithms that the exact solver shares with it."""
