"""The file of `minimize(history=...)`: a CSV table with a row for each evaluation."""
