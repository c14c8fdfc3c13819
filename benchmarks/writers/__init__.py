"""Checks the LP and MPS readers on files that real modelling tools write."""
