"""Search within linear constraints: a feasible start, moves that keep them, and repairs."""
