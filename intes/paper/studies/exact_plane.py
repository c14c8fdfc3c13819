"""The exact distributions of rotated two-dimensional steps, by enumeration."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import signal, special

from intes.arrays import Floats
from intes.distributions import SIGMA_PER_STEP, DoubleGeometric

_GEOMETRIC_REACH = 24  # in units of 1/rate: it leaves out a mass of 4e-11
_NORMAL_REACH = 7  # in units of σ
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)


@dataclass(frozen=True)
class PlaneDistribution:
    probabilities: Floats  # on a square whose middle is the zero step

    @property
    def entropy(self) -> float:
        return float(special.entr(self.probabilities.clip(0)).sum() / math.log(2))

    @property
    def mean_l1(self) -> float:
        distance = np.abs(np.arange(len(self.probabilities)) - len(self.probabilities) // 2)
        return float(distance @ (self.probabilities.sum(axis=0) + self.probabilities.sum(axis=1)))


def exact_distribution(
    distribution: str, means: tuple[float, float], theta: float
) -> PlaneDistribution:
    """The distribution of DG or TN steps with these mean steps, rotated by θ."""
    rotation = np.array([[math.cos(theta), -math.sin(theta)], [math.sin(theta), math.cos(theta)]])
    return PlaneDistribution(
        _geometric(means, rotation) if distribution == "DG" else _normal(means, rotation)
    )


def _geometric(means: tuple[float, float], rotation: Floats) -> Floats:
    """Rotate and round every one-sided pair. The difference of two is an autocorrelation."""
    first, second = map(DoubleGeometric, means)
    rates = np.array([first.rate, second.rate])
    pairs = np.indices([math.ceil(_GEOMETRIC_REACH / rate) + 1 for rate in rates]).reshape(2, -1)
    masses = first.p * second.p * np.exp(-rates @ pairs)
    cells = np.rint(rotation @ pairs).astype(np.int64)
    cells -= cells.min(axis=1, keepdims=True)
    one_sided = np.zeros((cells.max() + 1,) * 2)
    np.add.at(one_sided, tuple(cells), masses)
    return np.asarray(signal.fftconvolve(one_sided, one_sided[::-1, ::-1]))


def _normal(means: tuple[float, float], rotation: Floats) -> Floats:
    """Integrate over each unit square: by quadrature in x, and in closed form in y given x."""
    covariance = rotation @ np.diag((np.array(means) * SIGMA_PER_STEP) ** 2) @ rotation.T
    reach = math.ceil(_NORMAL_REACH * max(means) * SIGMA_PER_STEP)
    x = np.arange(-reach, reach + 1)[:, None] + _NODES / 2
    density = np.exp(-(x**2) / (2 * covariance[0, 0])) / math.sqrt(2 * math.pi * covariance[0, 0])
    slope = covariance[0, 1] / covariance[0, 0]
    spread = math.sqrt(covariance[1, 1] - slope * covariance[0, 1])
    below = special.ndtr((np.arange(-reach - 0.5, reach + 1) - slope * x[..., None]) / spread)
    return np.asarray(np.einsum("xq,xqy->xy", density * _WEIGHTS / 2, np.diff(below)))
