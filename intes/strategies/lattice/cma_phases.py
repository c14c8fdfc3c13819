"""The phases of `lattice` in which the CMA-ES runs, and when each of them ends.

Once an integer's steps are much shorter than 1, rounding hides them, and a CMA-ES stops learning.
So it first runs with a lower bound on its steps, the *floor*. When that stops gaining, a copy of
its distribution runs without the floor, and converges to a point. The next round goes on from the
distribution as it was on the floor.
"""

import copy
import math

import numpy as np

from intes.arrays import Floats, Points
from intes.kernels.lattice.covariance import AVERAGE, MEAN
from intes.strategies.lattice import tuning
from intes.strategies.lattice.cma import CmaEs, Parameters, doubled
from intes.strategies.lattice.interfaces import Best, Stagnation


class CmaPhase:
    """A phase whose points are the generations of a CMA-ES."""

    cma: CmaEs

    def propose(self) -> Points:
        return self.cma.propose()


class CmaWithFloor(CmaPhase):
    """Learns the shape of the problem, until the median of its generations stops falling."""

    def __init__(self, cma: CmaEs) -> None:
        self.cma, self._gaussian = cma, cma.gaussian
        self._medians = Stagnation()
        self._patience = tuning.FIRST_FLOOR_PATIENCE * cma.n
        self._on_floor = self._idle_on_floor = 0  # generations: in all, and since the last gain

    def resume(self) -> None:
        """Go on in a new round, from the distribution that this phase left, with more patience."""
        self.cma.gaussian = self._gaussian
        self._patience = max(tuning.FLOOR_PATIENCE_GROWTH * self._patience, self.cma.n)
        self._medians.idle = self._idle_on_floor = 0

    def update(self, values: Floats) -> bool:
        cma, averaging = self.cma, min(1.0, tuning.AVERAGING / (self._on_floor + 1))
        _, median = cma.learn(values, averaging, may_widen=True, floor=cma.settings.floor)
        if cma.broken or cma.on_plateau:
            return True
        if cma.generation % tuning.GROW_EVERY == 0:
            population = doubled(cma.parameters.population, tuning.LARGEST_GROWN_POPULATION * cma.n)
            cma.parameters = Parameters.create(cma.n, population)
        self._medians.note(median)
        self._on_floor += cma.on_floor
        self._idle_on_floor = self._idle_on_floor + cma.on_floor if self._medians.idle else 0
        generations, factor = tuning.OFF_FLOOR_PATIENCE
        return (
            self._idle_on_floor > self._patience + tuning.CONSTRAINT_PATIENCE * cma.at_constraint
            or self._medians.idle > generations + factor * self._patience
        )


class CmaUntilBasin(CmaPhase):
    """The first part of `CmaWithFloor`, until the steps are short enough to show the basin."""

    def __init__(self, with_floor: CmaWithFloor) -> None:
        self._with_floor, self.cma = with_floor, with_floor.cma

    def update(self, values: Floats) -> bool:
        return self._with_floor.update(values) or self.cma.least_spread < tuning.BASIN_SPREAD


class CmaWithoutFloor(CmaPhase):
    """Lets a copy of the distribution converge, from its averaged mean.

    With reals it ends once the integers have settled, and leaves the rest to `CmaOnReals`.
    """

    def __init__(self, cma: CmaEs) -> None:
        self.cma = cma
        cma.gaussian = copy.deepcopy(cma.gaussian)
        cma.gaussian.vectors[MEAN] = cma.gaussian.vectors[AVERAGE]
        self._patience = min(tuning.PATIENCE, cma.settings.patience_per_variable * cma.n)
        self.progress, self._best = Stagnation(), Best(np.full(cma.n, np.nan))

    def propose(self) -> Points:
        self._points = self.cma.propose()
        return self._points

    def update(self, values: Floats) -> bool:
        cma, reals = self.cma, self.cma.gaussian.reals
        best, _ = cma.learn(values)
        if reals:
            before = self._best.point[reals:]
            self._best.note(self._points, values)
            moved = (self._best.point[reals:] != before).any()
            best = self._best.value if moved else math.inf  # only new integers count as a gain
        self.progress.note(best)
        settled = reals > 0 and cma.gaussian.spreads[reals:].max() < tuning.SETTLED_SPREAD
        return cma.broken or settled or cma.has_stagnated(self.progress, self._patience)


class CmaOnReals(CmaPhase):
    """Polishes a point: brings its reals to full precision, while its integers stay as they are.

    It is given up early if it stays behind `best`, the best point of the whole run.
    """

    def __init__(self, cma: CmaEs, point: Floats, best: Best) -> None:
        self.cma, self._integers, self._best = cma, point[cma.n :], best
        self._first_spread = cma.least_spread
        self._progress, self._spreads = Stagnation(), Stagnation()

    def propose(self) -> Floats:
        reals = self.cma.propose()
        points = np.empty((len(reals), self.cma.n + len(self._integers)))
        points[:, : self.cma.n], points[:, self.cma.n :] = reals, self._integers
        return points

    def update(self, values: Floats) -> bool:
        best, median = self.cma.learn(values)
        self._progress.note(best)
        self._spreads.note(self.cma.least_spread)
        return self.cma.broken or best == median or self._is_hopeless(best) or self._has_converged()

    def _is_hopeless(self, best: float) -> bool:
        cma, lagrangian = self.cma, self.cma.lagrangian
        # Under constraints `best` is a merit, which tells the prospects before a point is feasible.
        behind = min(cma.progress.lowest, best) > self._best.value
        infeasible = lagrangian is not None and lagrangian.remote
        shrunk = cma.least_spread < tuning.POLISH_GIVE_UP * self._first_spread
        return shrunk and (behind or infeasible)

    def _has_converged(self) -> bool:
        cma, lagrangian = self.cma, self.cma.lagrangian
        if cma.least_spread < tuning.POLISH_FINEST * self._first_spread:
            return True
        idle = cma.has_stagnated(self._progress, tuning.PATIENCE)
        if lagrangian is None:
            return idle
        # Merits shift from one generation to the next, so the steps must stop shrinking too.
        return lagrangian.converged or (idle and cma.has_stagnated(self._spreads, tuning.PATIENCE))
