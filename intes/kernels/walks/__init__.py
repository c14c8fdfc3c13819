"""The inner loops of searches that hold one point, and their repairs for linear constraints."""
