"""The formulas as the paper prints them, where they are wrong. Only the studies use them."""

import numpy as np
from scipy import special

from intes.arrays import Floats


def uniform_reach(mean_step: Floats) -> Floats:
    """DU's N, with sqrt(1 + s²) for sqrt(1 + 4s²)."""
    return np.rint((2 * mean_step - 1 + np.sqrt(1 + mean_step**2)) / 2)


def binomial_coins(mean_step: Floats) -> Floats:
    """SB's N, with (π/2)s² for 2πs²."""
    return 2 * np.rint(np.pi / 4 * mean_step**2)


def true_mean_step(distribution: str, mean_step: Floats) -> Floats:
    """The E|z| that the printed N of DU or SB gives."""
    if distribution == "DU":
        reach = uniform_reach(mean_step)
        return reach * (reach + 1) / (2 * reach + 1)
    half = binomial_coins(mean_step) / 2
    return np.asarray(half * special.beta(half + 0.5, 0.5) / np.pi)  # de Moivre's mean deviation


def normal_approximation(k: Floats, sigma: float) -> Floats:
    """TN's approximate pmf, with 1/sqrt(π) for 1/(σ·sqrt(2π))."""
    return np.asarray(np.exp(-(k**2) / (2 * sigma**2)) / np.sqrt(np.pi))
