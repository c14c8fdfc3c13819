"""Searches that hold one point, and the ways in which they stay within linear rows."""
