"""The weights and learning rates of the `lattice` strategy's CMA-ES."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from intes.arrays import Floats
from intes.kernels.lattice.covariance import Rates

# Steps of equal length rank with less noise, so the full matrix can learn faster than usual.
FULL_SPEEDUP = 2.0
# How much of C may be relearned before its factor is brought up to date.
STALENESS = 0.15
LONGEST_DELAY = 50  # generations; the bounds and the guards also wait for that update
FASTEST_RATE = 0.4


def default_population(dimension: int) -> int:
    return 4 + int(3 * math.log(dimension))


@dataclass(frozen=True)
class Parameters:
    """What follows from the dimension and the population size."""

    population: int
    weights: Floats  # by rank: a row for the mean that sums to 1, and one for C that sums to 0
    rates: Rates
    refactor_every: int

    @classmethod
    def create(cls, n: int, population: int) -> Self:
        raw = math.log((population + 1) / 2) - np.log(np.arange(1, population + 1))
        better, worse = np.maximum(raw, 0), np.minimum(raw, 0)
        better, worse = better / better.sum(), worse / -worse.sum()
        mass = float(1 / (better @ better))  # μ_eff

        def shape_rates(freedom: float, speedup: float) -> tuple[float, float, float]:
            rank_one = 1 / (2 * (freedom / n + 1) * (n + 1) ** 0.75 + mass / 2)
            rank_mu = (mass + 1 / mass - 2 + population / (2 * population + 10)) * rank_one
            path = math.sqrt(mass * rank_one) / 2
            return path, speedup * rank_one, min(speedup * rank_mu, FASTEST_RATE)

        step_path = (mass + 2) / (n + mass + 5)
        step_damping = 1 + step_path + 2 * max(0, math.sqrt((mass - 1) / (n + 1)) - 1)
        full, diagonal = shape_rates(n * (n + 1) / 2, FULL_SPEEDUP), shape_rates(n, 1.0)
        rates = Rates(step_path, step_damping, *full, *diagonal)
        delay = int(STALENESS / (rates.full_rank_one + rates.full_rank_mu))
        refactor_every = min(max(delay, 1), LONGEST_DELAY)
        return cls(population, np.stack([better, better + worse]), rates, refactor_every)
