"""The phases of the `lattice` strategy, and the schedule that they follow. See docs/lattice.md."""
