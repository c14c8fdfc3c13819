"""Sixteen numbers at a time: the vector type, its functions and its random streams."""
