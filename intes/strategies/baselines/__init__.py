"""Simple strategies that any other should beat."""
