"""The paper's four step distributions on the integers, each set by its mean absolute step s = E|z|.

docs/method.md gives the formulas, and docs/results/misprints.md where the paper's differ.
"""

import functools
import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from intes.arrays import Floats, Ints
from intes.errors import InputError
from intes.inputs.values import match_name, parse_integer, parse_real
from intes.kernels.paper import sampling
from intes.kernels.paper.rotation import new_angles
from intes.kernels.paper.stepping import sample_steps
from intes.kernels.vectors.streams import new_streams

Seed = int | np.random.Generator | None
CALIBRATIONS = ("paper", "exact")
SIGMA_PER_STEP = math.sqrt(math.pi / 2)

_SAMPLE_WIDTH = 64
_SERIES_SIGMA = 8.0  # from here on a series gives TN's mean step to 1e-9
_SMOOTH_VARIANCE = 1e6  # from here on a bell's entropy is the continuous one, to 1e-12


@dataclass(frozen=True)
class Distribution(ABC):
    """A symmetric distribution on the integers."""

    mean_step: float
    name: ClassVar[str]

    def __post_init__(self) -> None:
        object.__setattr__(self, "mean_step", float(check_mean_steps(parse_real(self.mean_step))))

    def pmf(self, k: ArrayLike) -> Floats:
        """P(z = k), for one k or an array of them."""
        distance = np.abs(np.asarray(k, dtype=np.float64))
        return np.where(distance == np.floor(distance), self._pmf(distance), 0.0)[()]

    @abstractmethod
    def _pmf(self, distance: Floats) -> Floats: ...

    @abstractmethod
    def entropy(self) -> float:
        """Shannon entropy in bits."""

    def sample(self, size: int | tuple[int, ...], seed: Seed = None) -> Ints:
        """Independent draws from the compiled sampler that the strategies use."""
        shape = [parse_integer(length) for length in np.atleast_1d(size)]
        if any(length < 0 for length in shape):
            raise InputError(f"the size must not be negative, got {size}")
        rng, count = np.random.default_rng(seed), math.prod(shape)
        sampler = new_sampler(self.name, getattr(self, "calibration", "paper"), rng)
        means = np.full(_SAMPLE_WIDTH, self.mean_step)
        steps = sample_steps(sampler, new_angles(rng), means, -(-count // _SAMPLE_WIDTH))
        return steps.ravel()[:count].reshape(shape)

    def _bell_entropy(self, variance: float) -> float:
        if variance > _SMOOTH_VARIANCE:
            return 0.5 * math.log2(2 * math.pi * math.e * variance)
        reach = math.ceil(40 * math.sqrt(variance))
        return float(special.entr(self.pmf(np.arange(-reach, reach + 1))).sum() / math.log(2))


@dataclass(frozen=True)
class DoubleGeometric(Distribution):
    """DG, the difference of two geometrics: the largest entropy at a given mean step."""

    name = "DG"

    @property
    def rate(self) -> float:
        """-log(1 - p), which stays accurate where p or 1 - p is tiny."""
        return math.asinh(1 / self.mean_step)

    @property
    def p(self) -> float:
        return -math.expm1(-self.rate)

    def _pmf(self, distance: Floats) -> Floats:
        return math.tanh(self.rate / 2) * np.exp(-self.rate * distance)

    def entropy(self) -> float:
        surprise_at_zero = math.log1p(2 / math.expm1(self.rate))
        return (surprise_at_zero + self.rate * self.mean_step) / math.log(2)


@dataclass(frozen=True)
class TruncatedNormal(Distribution):
    """TN, a normal rounded to the nearest integer.

    The paper's σ = s·sqrt(π/2) ignores the rounding, so small steps come out far too short.
    With `calibration="exact"` the true mean step is s.
    """

    calibration: str = "paper"
    name = "TN"

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "calibration", _calibration(self.calibration))

    @property
    def sigma(self) -> float:
        if self.calibration == "exact":
            return float(_exact_sigma(np.array(self.mean_step)))
        return self.mean_step * SIGMA_PER_STEP

    def _pmf(self, distance: Floats) -> Floats:
        # Both terms come from the lower tail, where they are accurate.
        inner, outer = (0.5 - distance) / self.sigma, (-0.5 - distance) / self.sigma
        return np.asarray(special.ndtr(inner) - special.ndtr(outer))

    def entropy(self) -> float:
        return self._bell_entropy(self.sigma**2 + 1 / 12)


@dataclass(frozen=True)
class DiscreteUniform(Distribution):
    """DU, uniform on -N..N with the N whose mean step is nearest to s."""

    name = "DU"

    @property
    def reach(self) -> int:
        return round(self.mean_step - 0.5 + math.hypot(self.mean_step, 0.5))

    def _pmf(self, distance: Floats) -> Floats:
        return np.where(distance <= self.reach, 1 / (2 * self.reach + 1), 0.0)

    def entropy(self) -> float:
        return math.log2(2 * self.reach + 1)


@dataclass(frozen=True)
class ShiftedBinomial(Distribution):
    """SB, Binomial(N, ½) - N/2 with the even N nearest to 2πs²."""

    name = "SB"

    @property
    def coins(self) -> int:
        return 2 * round(math.pi * self.mean_step**2)

    def _pmf(self, distance: Floats) -> Floats:
        from scipy.stats import binom  # slow to import, and needed only here

        if self.coins > 2**52:  # k + N/2 is no longer exact, and the normal limit is
            return TruncatedNormal(self.mean_step).pmf(distance)
        return np.asarray(binom.pmf(distance + self.coins // 2, self.coins, 0.5))

    def entropy(self) -> float:
        return self._bell_entropy(self.coins / 4)


DISTRIBUTIONS: dict[str, type[Distribution]] = {
    "DG": DoubleGeometric,
    "TN": TruncatedNormal,
    "DU": DiscreteUniform,
    "SB": ShiftedBinomial,
}
_SAMPLER_CODES = {"DG": sampling.DG, "TN": sampling.TN, "DU": sampling.DU, "SB": sampling.SB}


def check_mean_steps(values: ArrayLike) -> Floats:
    means = np.asarray(values, dtype=np.float64)
    if not ((means >= sampling.MIN_MEAN_STEP) & (means <= sampling.MAX_MEAN_STEP)).all():
        limits = f"from {sampling.MIN_MEAN_STEP:g} to {sampling.MAX_MEAN_STEP:g}"
        raise InputError(f"a mean step must be {limits}, got {means}")
    return means


def new_sampler(name: str, calibration: str, rng: np.random.Generator) -> sampling.Sampler:
    """The compiled sampler of the distribution with this name."""
    name = match_name(name, {known: known for known in _SAMPLER_CODES}, "distribution")
    widening = np.empty(0)
    if name == "TN" and _calibration(calibration) == "exact":
        grid = np.exp(
            np.linspace(sampling.TABLE_LOW, sampling.TABLE_HIGH, sampling.TABLE_STEPS + 1)
        )
        widening = np.log(_exact_sigma(grid) / (grid * SIGMA_PER_STEP))
    return sampling.Sampler(_SAMPLER_CODES[name], new_streams(rng), widening.astype(np.float32))


def rounded_normal_mean_step(sigma: ArrayLike) -> Floats:
    """The true E|z| of a normal with this σ, rounded to the nearest integer."""
    sigmas = np.asarray(sigma, dtype=np.float64)
    thresholds = np.arange(0.5, 9 * _SERIES_SIGMA)
    summed = 2 * special.ndtr(-thresholds / sigmas[..., None]).sum(axis=-1)
    return np.where(sigmas < _SERIES_SIGMA, summed, (sigmas - _shortfall(sigmas)) / SIGMA_PER_STEP)


def _shortfall(sigma: Floats) -> Floats:
    """What rounding takes from a wide normal's σ, by the Euler-Maclaurin formula."""
    return 1 / (24 * sigma) + 7 / (5760 * sigma**3)


@functools.cache
def _small_sigma_table() -> tuple[Floats, Floats]:
    sigmas = np.geomspace(0.05, _SERIES_SIGMA, 2**14)
    return np.log(rounded_normal_mean_step(sigmas)), np.log(sigmas)


def _exact_sigma(mean_steps: Floats) -> Floats:
    log_means, log_sigmas = _small_sigma_table()
    narrow = np.exp(np.interp(np.log(mean_steps), log_means, log_sigmas))
    wide = nominal = mean_steps * SIGMA_PER_STEP
    for _ in range(3):
        wide = nominal + _shortfall(wide)
    return np.where(np.log(mean_steps) < log_means[-1], narrow, wide)


def _calibration(value: object) -> str:
    return match_name(value, {name: name for name in CALIBRATIONS}, "calibration")
