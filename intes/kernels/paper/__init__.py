"""The steps and generations of the paper's strategies."""
