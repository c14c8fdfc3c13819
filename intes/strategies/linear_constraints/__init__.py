"""Search within linear rows: a feasible start, moves that keep the rows, and repairs."""
