"""The phases of the `lattice` strategy. `portfolio` gives their order."""
