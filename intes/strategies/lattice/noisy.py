"""The search of `lattice` on a noisy problem: one CMA-ES, whose population grows with the noise.

1. Each generation evaluates a few of its points twice. That measures the *noise share*, which is 0
   if the values of one point agree, and 1 if they differ as much as those of two points do.
2. At first this is the usual CMA-ES. Whenever the share is high, the population grows in proportion
   to the evaluations, so that it suits whatever the budget turns out to be. The higher the share,
   the more slowly the steps adapt, since noise alone would make them drift. The mean is averaged.
3. Steps that show nothing but noise are widened. The CMA-ES narrows them again wherever long steps
   do worse than short ones, so in each direction they settle where the objective just shows.
4. Noisy constraints are replaced by linear fits to their recent values, so that the search follows
   their means.
5. It restarts only if it stagnates before noise has ever mattered, or if its steps have vanished.

The search itself only compares the objective's values. What it recommends is worked out in
recommendation.py, from its averaged mean and its evaluations, and never steers the search.
"""

import copy
import math
from dataclasses import replace

import numpy as np

from intes.arrays import Floats, Points
from intes.feasibility import ranked_last
from intes.space import Space
from intes.strategies.lattice import tuning
from intes.strategies.lattice.cma import (
    MAX_POPULATION,
    CmaEs,
    CmaSettings,
    Parameters,
    restart_population,
)
from intes.strategies.lattice.interfaces import Best, Schedule, Stagnation
from intes.strategies.lattice.recommendation import Archive
from intes.strategies.lattice.variables import FreeVariables
from intes.strategies.linear_constraints.region import Region
from intes.strategies.linear_constraints.repaired import RepairedSearch

# One point in this many is evaluated twice, and at least one in each generation.
REPEAT_EVERY = 16
# The noise share is averaged over about this many generations, since one repeat says little.
SHARE_MEMORY = 5
# Noise matters above this share, at which its deviation is a third of the values'.
NOISY_SHARE = 0.4
# The population grows by one for every 20 + n evaluations at which noise mattered. It thus doubles
# in about 0.7·(20 + n) generations, which leaves the mean and the steps the time to follow.
GROWTH_DELAY = 20
# In pure noise, the covariance and the step size learn this many times more slowly. At their usual
# rates both drift, until the steps are too short to show any slope. A lower share slows them far
# less, since steps that stay too long mislead wherever a minimum is lopsided.
SLOWING = 5.0
# In pure noise, log σ rises by this much in the first 20 + n generations. The rate falls with the
# root of the population, since a larger one can see a fainter slope. Without this, a direction
# that became narrow by chance stays so, and the mean creeps along it.
WIDENING = 3.0
# In the average of the means, the weight of a mean rises with its time to this power less one.
# With 3, the second half of the run has seven eighths of the weight, and the start is forgotten.
AVERAGING = 3.0
# A bound mirrors a notable part of the steps if it is within this many deviations of the mean.
NEAR_BOUND = 2.0
_COMPARED_PAIRS = 64  # of different points in a generation, for the noise share


class NoisySearch(Schedule):
    """Runs the CMA-ES with a growing population. Its points are repaired as in other schedules."""

    def __init__(self, space: Space, settings: CmaSettings, rng: np.random.Generator) -> None:
        # Only steps of different lengths can show that shorter ones would do better.
        self._settings = replace(settings, equal_lengths=False)
        self._region = Region.of(space, rng)
        self._space = space = self._region.space if self._region else space
        restart_space = settings.restart_space(space)
        variables = FreeVariables(space, rng, restart_space)
        self._repair: RepairedSearch | None = None
        if self._region:
            guided = not variables.binary_or_ternary and variables.n <= tuning.MOST_GUIDED_VARIABLES
            repair = self._repair = RepairedSearch(self._region, guided)
            variables = FreeVariables(repair.searched(space), rng, repair.searched(restart_space))
        self._before_restart = Best(space.bounds[0])  # the best result of the searches that ended
        self._has_seen_noise = False
        self._begin(variables, settings.first_population(variables.n))

    def _begin(self, variables: FreeVariables, population: int) -> None:
        self._variables, self._first_population = variables, population
        start = variables.start()
        self._cma = CmaEs.at(start, variables.deviations, population, variables, self._settings)
        self._noise, self._archive = NoiseShare(), Archive(self._space)
        self._noisy_evaluations = 0  # those of the generations in which noise mattered
        self._medians, self._best = Stagnation(), Best(self._space.bounds[0])
        self._average: Floats = np.zeros(self._space.dimension)  # of the generations' better halves
        self._deviations = np.zeros(self._space.dimension)  # of the last generation's points
        self._level = math.inf  # the lower quartile of the last generation's values

    @property
    def cma(self) -> CmaEs:
        return self._cma

    def propose(self) -> Points:
        """A generation, followed by its last few points once more."""
        points = self._variables.in_space(self._cma.propose())
        points = self._points = self._repair.feasible_points(points) if self._repair else points
        if self._region and not len(points):  # none could be repaired, but one must be proposed
            return self._region.anchor[None]
        return np.concatenate([points, points[-math.ceil(len(points) / REPEAT_EVERY) :]])

    def update(self, values: Floats, constraints: Floats | None = None) -> None:
        count = len(self._points)
        if count:
            self._record(values[:, None] if constraints is None else np.c_[values, constraints])
        values = values[:count]
        if constraints is not None:
            constraints = self._smoothed(constraints[:count])
        if self._repair:
            values, constraints = self._repair.feedback(values, constraints)
        if constraints is not None:
            self._cma.rank_by_lagrangian(values, constraints)
            values = ranked_last(values, constraints)
        # On reals alone, or while the noise is small, a floor would only keep it from converging.
        needs_floor = self._variables.integers > 0 and self._noisy_evaluations > 0
        floor = self._settings.floor and needs_floor
        _, median = self._cma.learn(values, self._averaging, may_widen=True, floor=floor)
        self._medians.note(median)
        self._adapt()

    def recommend(self) -> Points | None:
        if not self._has_seen_noise:  # the best observed point is then truly the best
            return None
        # Until noise has mattered, the best observed point is a better guess than the mean.
        trusts_best = not self._noisy_evaluations and self._best.value < math.inf
        if self._before_restart.value < (self._best.value if trusts_best else self._level):
            return self._before_restart.point.copy()
        if trusts_best:
            return self._archive.recommend(self._best.point.copy(), self._window)
        mean = self._mean()
        return None if mean is None else self._archive.recommend(mean, self._window)

    def _mean(self) -> Points | None:
        """The point nearest to the averaged mean, or None if it cannot be repaired."""
        mean, space = self._variables.in_space(self._cma.rounded_mean()), self._space
        # Copies do the repairs, since a repair remembers its points.
        if self._repair and not len(mean := copy.deepcopy(self._repair).feasible_points(mean)):
            return None
        # Steps are mirrored at a bound, so the mean can rest there while the better points lie
        # well inside. Near a bound, the average of those points is the truer guide.
        distances = np.minimum(mean - space.bounds[0], space.bounds[1] - mean)
        average = np.where(space.integer, np.rint(self._average), self._average)
        near = distances < NEAR_BOUND * self._deviations
        moved = np.where(near, average, mean).astype(space.dtype).clip(*space.bounds)
        if self._region:
            moved, repaired = copy.deepcopy(self._region).repair(moved)
            moved = moved if repaired[0] else mean
        return np.asarray(moved[0])

    @property
    def _averaging(self) -> float:
        """The weight of the next generation in an average over time."""
        population = self._cma.parameters.population
        return min(1.0, AVERAGING * population / max(self._noisy_evaluations, 1))

    @property
    def _window(self) -> int:
        """The number of latest evaluations that lie around the averaged mean."""
        return self._noisy_evaluations // 2

    def _record(self, table: Floats) -> None:
        """Take in a row for each proposed point, with its value and then its constraints."""
        points, count = self._points, len(self._points)
        once, repeats = table[:count], len(table) - count
        gaps = _gaps(once[-repeats:], table[count:])
        self._has_seen_noise |= bool(gaps.any())
        self._noise.note(points, once, gaps)
        self._archive.add(np.concatenate([points, points[-repeats:]]), table, gaps)
        ranked = ranked_last(once[:, 0], once[:, 1:])
        self._best.note(points, ranked)
        self._level = float(np.sort(ranked)[count // 4])
        better_half = points[ranked.argsort()[: math.ceil(count / 2)]]
        self._average += self._averaging * (better_half.mean(axis=0) - self._average)
        self._deviations = points.std(axis=0)

    def _smoothed(self, constraints: Floats) -> Floats:
        """The constraints, with fitted values for those whose noise matters."""
        if not len(constraints) or not (noisy := self._noise.shares[1:] > NOISY_SHARE).any():
            return constraints
        fitted = self._archive.fitted_constraints(self._points, self._window)
        if fitted is None:
            return constraints
        return np.where(noisy & np.isfinite(constraints), fitted, constraints)

    def _adapt(self) -> None:
        """Restart if that is due. Else suit the population and the steps to the noise."""
        search, n = self._cma, self._cma.n
        settled = not search.gaussian.reals and search.gaussian.mean_spread < tuning.SETTLED_SPREAD
        stagnant = search.has_stagnated(self._medians, tuning.PATIENCE)
        stagnant = stagnant or settled or search.on_plateau
        if search.broken or (stagnant and not self._noisy_evaluations):
            self._restart()
            return
        if stagnant or self._noise.largest > NOISY_SHARE:
            self._noisy_evaluations += search.parameters.population
        if self._noisy_evaluations:
            population = self._first_population + self._noisy_evaluations // (GROWTH_DELAY + n)
            usual = Parameters.create(n, min(population, MAX_POPULATION))
            search.parameters = _slowed(usual, self._noise.largest)
            rate = WIDENING / (GROWTH_DELAY + n) * math.sqrt(self._first_population / population)
            # The high power spares steps that already show something of the objective.
            search.gaussian.sigma *= math.exp(rate * min(self._noise.shares[0], 1.0) ** 4)

    def _restart(self) -> None:
        if not self._noisy_evaluations:
            self._before_restart.note(self._best.point[None], np.array([self._best.value]))
        elif len(self._points):  # its steps have vanished, so any of its last points will do
            self._before_restart.note(self._points, np.array([self._level]))
        population = restart_population(self._first_population, self._cma.n)
        self._begin(self._variables.for_restarts, population)


class NoiseShare:
    """Measures how much of the spread within a generation is noise, for f and for each constraint.

    The share is twice the chance that two values of one point differ more than those of two
    different points. Ties do not count, and neither units nor outliers matter.
    """

    def __init__(self) -> None:
        self.shares = np.zeros(1)  # for f, and then for each constraint
        self.largest = 0.0  # of f and the constraints that the last generation violated
        self._chances = np.zeros((2, 0))  # that the gap of a repeat is larger, and smaller

    def note(self, points: Points, table: Floats, gaps: Floats) -> None:
        """Take in a generation with its values and constraints, and the gaps of its repeats."""
        if table.shape[1] != self._chances.shape[1]:
            # It starts from the belief that there is no noise.
            self.shares = np.zeros(table.shape[1])
            self._chances = np.array([self.shares, 1 - self.shares])
        differ = (points != np.roll(points, 1, axis=0)).any(axis=1)
        if not differ.any():
            return
        others = _gaps(table, np.roll(table, 1, axis=0))[differ][:_COMPARED_PAIRS, None]
        chances = np.mean([gaps > others, gaps < others], axis=(1, 2))
        self._chances += (chances - self._chances) / SHARE_MEMORY
        self.shares = 2 * self._chances[0] / (self._chances.sum(axis=0) + np.finfo(float).tiny)
        self.largest = self.shares[np.append(True, (table[:, 1:] > 0).any(axis=0))].max()


def _slowed(parameters: Parameters, noise_share: float) -> Parameters:
    slowing, rates = SLOWING ** (min(noise_share, 1.0) ** 2), parameters.rates
    slowed = rates._replace(
        step_damping=rates.step_damping * slowing,
        full_rank_one=rates.full_rank_one / slowing,
        full_rank_mu=rates.full_rank_mu / slowing,
        diagonal_rank_one=rates.diagonal_rank_one / slowing,
        diagonal_rank_mu=rates.diagonal_rank_mu / slowing,
    )
    return replace(parameters, rates=slowed)


def _gaps(one: Floats, other: Floats) -> Floats:
    """The absolute differences, with 0 between equal infinities."""
    with np.errstate(invalid="ignore", over="ignore"):
        return np.where(one == other, 0, np.abs(one - other))
