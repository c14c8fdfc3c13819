"""Which point the noisy search of `lattice` recommends, given its mean and its evaluations.

It takes the first of these candidates that is likely to be feasible, and not known to be bad:

1. the minimum of a quadratic that is fitted to the values, if a fit is sound (see regression.py)
2. the search's averaged mean, or its best observed point if noise has not yet mattered
3. points between that mean and the evaluated ones, the nearest first

If none is likely to be feasible, it takes the evaluated point that comes closest to that.
"""

from collections import deque
from typing import NamedTuple

import numpy as np

from intes.arrays import Floats, Mask, Points
from intes.space import Space
from intes.strategies.lattice.regression import (
    POINTS_PER_TERM,
    Regression,
    is_fittable,
    term_count,
    widest_sound_fit,
)

# No quadratic is fitted to more variables than this, since its cost per point grows as n⁴.
MOST_FITTED = 20
# The archive keeps as many evaluations as give a fit about this many numbers, which take 32 MiB.
MOST_NUMBERS, MOST_EVALUATIONS = 2**22, 2**16
# A constraint is likely to be met if its fitted value lies this many standard errors below 0. Fewer
# would do for a single point, but this one is the first among many to pass.
SAFETY = 3.0
# The third kind of candidate lies at these shares of the way to each of the latest points.
SHARES_OF_WAY, LATEST_POINTS = 0.7 ** np.arange(12), 200
# A point is known to be bad if this many values of it were none of them below the median. That
# catches a penalty between good neighbours, and happens by chance to one ordinary point in 32.
BAD_VALUES = 5
# The noise's deviation is judged from at least this many repeated points, if there are as many.
FEWEST_REPEATS = 30
_MEDIAN_GAP = 0.954  # between two draws of a standard normal distribution


class Evaluations(NamedTuple):
    """Evaluated points in their order, with only the variables that are not fixed."""

    points: Points
    table: Floats  # a row for each point, with its value and then its constraints
    gaps: Floats  # likewise, the difference from the evaluation that it repeats, or else NaN


class Archive:
    """The latest evaluations of one search, and what follows from them."""

    def __init__(self, space: Space) -> None:
        self._space, self._free = space, np.flatnonzero(space.bounds[1] > space.bounds[0])
        self._n = len(self._free)
        self._terms = term_count(self._n, quadratic=self._n <= MOST_FITTED)
        self._generations: deque[Evaluations] = deque()
        self._count = 0

    def add(self, points: Points, table: Floats, gaps: Floats) -> None:
        """Keep a generation. Its last points are repeats, and `gaps` has a row for each of them."""
        if self._generations and self._generations[0].table.shape[1] != table.shape[1]:
            self._generations, self._count = deque(), 0  # undefined points hid some constraints
        padded = np.full(table.shape, np.nan)
        padded[-len(gaps) :] = gaps
        self._generations.append(Evaluations(points[:, self._free], table, padded))
        self._count += len(points)
        capacity = min(MOST_NUMBERS // (self._terms + 2 * table.shape[1]), MOST_EVALUATIONS)
        while self._count > capacity and len(self._generations) > 1:
            self._count -= len(self._generations.popleft().points)

    def fitted_constraints(self, points: Points, window: int) -> Floats | None:
        """The constraints at these points, from a linear fit to about the last `window` ones."""
        latest = self._latest(max(window, 5 * POINTS_PER_TERM * (self._n + 1)))
        own = points[:, self._free]
        centre = own.mean(axis=0)
        fit = self._fit_constraints(latest.points - centre, latest.table[:, 1:], quadratic=False)
        return None if fit is None else fit.predict(own - centre)[0]

    def recommend(self, mean: Points, window: int) -> Points | None:
        """The best guess at the optimum. The last `window` evaluations lie around `mean`."""
        if not self._count or not self._n:
            return mean
        window, own_mean = max(window, POINTS_PER_TERM * self._terms), mean[self._free]
        latest = self._latest(window)
        offsets = (latest.points - own_mean).astype(np.float64)
        steps = np.vstack([self._fitted_step(mean, window), 0 * own_mean, self._nearby(offsets)])
        if latest.table.shape[1] > 1:
            steps = self._likely_feasible(steps, offsets, latest)
        points = mean[None].repeat(len(steps), axis=0)
        points[:, self._free] += steps.astype(mean.dtype)
        linear = self._space.rows
        for point in points.clip(*self._space.bounds):
            if linear is None or linear.hold(point):
                is_same = (latest.points == point[self._free]).all(axis=1)
                if not _is_known_bad(latest.table[:, 0], is_same):
                    return np.array(point)
        return None

    def _latest(self, count: int) -> Evaluations:
        """The last `count` evaluations, or all that it has."""
        generations, missing = [], count
        for generation in reversed(self._generations):
            generations.append(generation)
            if (missing := missing - len(generation.points)) <= 0:
                break
        parts = zip(*reversed(generations), strict=True)
        return Evaluations(*(np.concatenate(part)[-count:] for part in parts))

    def _fitted_step(self, mean: Points, window: int) -> Floats:
        """The step from the mean to the minimum of a sound fit, as one row. Else no row."""
        if self._n <= MOST_FITTED and window <= self._count:
            points, table, gaps = self._latest(self._count)
            repeats = np.flatnonzero(~np.isnan(gaps[:, 0]))
            used = max(FEWEST_REPEATS, int((repeats >= self._count - window).sum()))
            noise = float(np.quantile(gaps[repeats[-used:], 0], 0.5, method="higher")) / _MEDIAN_GAP
            offsets = (points - mean[self._free]).astype(np.float64)
            if fit := widest_sound_fit(offsets, table[:, 0], window, noise):
                low, high = ((side - mean)[self._free].astype(float) for side in self._space.bounds)
                return fit.minimum((low, high), self._space.integer[self._free])[None]
        return np.empty((0, self._n))

    def _nearby(self, offsets: Floats) -> Floats:
        """Steps part of the way to the latest points, with the shortest first."""
        steps = np.concatenate([share * offsets[-LATEST_POINTS:] for share in SHARES_OF_WAY])
        steps = np.where(self._space.integer[self._free], np.rint(steps), steps)
        steps = steps[steps.any(axis=1)]
        return steps.take(_lengths(steps, offsets).argsort(kind="stable"), axis=0)

    def _likely_feasible(self, steps: Floats, offsets: Floats, latest: Evaluations) -> Floats:
        """Those of the steps that likely meet the constraints, or else the best of the offsets."""
        constraints, is_exact = latest.table[:, 1:], ~(latest.gaps[:, 1:] > 0).any(axis=0)
        fit = self._fit_constraints(offsets, constraints, quadratic=self._n <= MOST_FITTED)
        if fit is None:
            return steps[:0]

        def upper_limits(at: Floats) -> Floats:
            # Without noise, the residuals are errors of the fit, which do not average out.
            fitted, variances = fit.predict(at)
            errors: Floats = fit.residual * np.sqrt(variances[:, None] + is_exact)
            return fitted + SAFETY * errors

        if len(safe := steps.compress((upper_limits(steps) <= 0).all(axis=1), axis=0)):
            return safe
        limits = np.where(is_exact, constraints, upper_limits(offsets))
        risks = np.maximum(limits, 0) / np.where(fit.residual > 0, fit.residual, 1)
        known_misses = np.maximum(constraints[:, is_exact], 0).sum(axis=1)
        order = np.lexsort([_lengths(offsets, offsets), risks.sum(axis=1)])
        return np.asarray(offsets[order[known_misses[order] == 0][:LATEST_POINTS]])

    def _fit_constraints(
        self, offsets: Floats, constraints: Floats, quadratic: bool
    ) -> Regression | None:
        """A fit where all are defined. With too few such points it is linear, or there is none."""
        defined = is_fittable(constraints).all(axis=1)
        affordable = defined.sum() / POINTS_PER_TERM
        if not self._n or affordable < term_count(self._n, quadratic=False):
            return None
        quadratic = quadratic and affordable >= term_count(self._n)
        return Regression(offsets[defined], constraints[defined], quadratic)


def _lengths(steps: Floats, offsets: Floats) -> Floats:
    """The steps' lengths, with each variable in units of its mean offset."""
    units = np.abs(offsets).mean(axis=0)
    return np.asarray(np.linalg.norm(steps / np.where(units > 0, units, 1), axis=1))


def _is_known_bad(values: Floats, is_own: Mask) -> bool:
    """Whether a point's own values, among all recent ones, show it to be undefined or bad."""
    if not is_own.any():
        return False
    lowest, median = values[is_own].min(), np.sort(values)[len(values) // 2]
    is_high = is_own.sum() >= BAD_VALUES and lowest >= median and lowest > values.min()
    return bool(lowest == np.inf or is_high)
