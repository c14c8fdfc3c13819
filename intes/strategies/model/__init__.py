"""`model`, which identifies a quadratic from its values and solves it."""
