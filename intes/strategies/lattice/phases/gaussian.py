"""The two phases of the CMA-ES.

The *warm* phase never lets a coordinate's spread fall to where rounding freezes it, so the
covariance and the mean keep learning. When it stops gaining, a copy of it is *quenched*: its step
size may fall freely, until it settles on a point. The warm phase can then go on where it stopped.
"""

import copy
import math

import numpy as np

from intes.arrays import Floats, Points
from intes.kernels.lattice.covariance import AVERAGE, MEAN
from intes.strategies.lattice.distribution import LatticeModel
from intes.strategies.lattice.lagrangian import Lagrangian
from intes.strategies.lattice.parameters import Parameters
from intes.strategies.lattice.phases.common import Best, Stall
from intes.strategies.lattice.sampling import Sampler

MAX_POPULATION = 4096

WARM_SPREAD = 0.4  # the warm phase's floor for every spread, in lattice steps
NEAR_SPREAD = 0.7  # below this the lattice is felt: reduce its basis, and decode the mean
SCOUT_SPREAD = 1.5  # by now a search has chosen its basin
REAL_GRAIN = 0.01  # of the first steps, if all variables are real
FROZEN_SPREAD = 0.15  # below this the integers have settled, and only the reals are left
LIFT = 0.2  # the fastest rise of log σ to the floor, and how far above it still counts as on it
PLATEAU_CHANGE = 0.3  # of log σ, in a generation whose values are all equal
LEVEL_GENERATIONS = 3
AVERAGING = 3  # the mean is averaged over about the last third of the time on the floor
DECODE_EVERY = 4  # generations
REDUCE_EVERY = 2  # updates of the factor
WIDER = 1.3  # a survey's sample, over the warm phase's

GROW_EVERY = 300  # generations between doublings of the population
GROWN_POPULATION = 1.25  # its limit, per dimension

FIRST_PATIENCE = 0.5  # idle generations on the floor before a quench, per dimension
PATIENCE_GROWTH = 1.5
PRESSED_PATIENCE = 7  # more of them against a constraint, where the merits shift as it learns
LULL = 20.0  # idle generations that end a quench, and as many again times n/λ
QUENCH_IDLE_SHARE = 0.25  # a quench that has long been gaining is not given up at its first lull


def doubled(population: int, limit: float) -> int:
    return 2 * population if 2 * population <= min(limit, MAX_POPULATION) else population


def _mean_spread(model: LatticeModel) -> float:
    return model.sigma * math.exp(np.log(model.factor.diagonal()).sum() / len(model.factor))


class Search:
    """The generations of one CMA-ES, from its start until it is given up."""

    def __init__(
        self,
        model: LatticeModel,
        sampler: Sampler,
        population: int,
        reduction: bool,
        widest_on_plateau: float,
    ) -> None:
        self.model, self._sampler, self._reduction = model, sampler, reduction
        self.n = len(model.factor)
        self.parameters = Parameters.create(self.n, population)
        self.progress = Stall()  # in evaluations
        self.generation = 0
        self.broken = False  # floating point has run out of room
        self.on_floor = False
        self.level = 0  # generations in a row that only repeated the best value, at full width
        self._widest_on_plateau = widest_on_plateau
        self._grain = REAL_GRAIN * _mean_spread(model)
        self.finest = self._finest()
        self._decoded = b""
        self.lagrangian: Lagrangian | None = None  # once it has been told of constraints
        self.favourite: Points | None = None  # the Lagrangian's best of the last generation
        self._merits: Floats | None = None

    @property
    def stranded(self) -> bool:
        """Whether it is on a plateau that is wider than its steps may get."""
        return self.level >= LEVEL_GENERATIONS

    @property
    def pressed(self) -> bool:
        """Whether it lies against a black-box constraint, or beyond one."""
        return self.lagrangian is not None and self.lagrangian.pressing

    def has_stalled(self, progress: Stall, lull: float) -> bool:
        generations = lull + lull * self.n / self.parameters.population
        return progress.idle > generations + QUENCH_IDLE_SHARE * progress.age

    def _finest(self) -> float:
        """The least spread of an integer. Without any, a fine grain stands in for the lattice."""
        model = self.model
        if model.reals == self.n:
            return _mean_spread(model) / self._grain
        return model.sigma * float(model.factor.diagonal()[model.reals :].min())

    def propose(self) -> Points:
        model = self.model
        self._normals, self._coordinates = self._sampler.draw(model, self.parameters.population)
        points = self._offspring = model.points(self._coordinates)
        due = self.finest < NEAR_SPREAD and self.generation % DECODE_EVERY == 0
        if due or self.generation == 0:
            decoded = model.points(self._sampler.decode(model))
            if decoded.tobytes() != self._decoded:
                self._decoded = decoded.tobytes()
                points = np.concatenate([decoded, points])
        return points

    def sample_widely(self, count: int) -> Points:
        """Points that lie a little farther out than a generation's."""
        model = copy.copy(self.model)
        model.sigma *= WIDER
        return model.points(self._sampler.draw(model, count)[1])

    def steer(self, values: Floats, constraints: Floats) -> None:
        """Have the next `learn` rank by the Lagrangian, and not with infeasible points last."""
        self.lagrangian = self.lagrangian or Lagrangian(self.model.deviations)
        count = len(self._offspring)
        self._merits = self.lagrangian.merits(
            self._offspring, values[-count:], constraints[-count:]
        )
        if self._merits is not None:
            self.favourite = self._offspring[self._merits.argmin()]

    def learn(
        self, values: Floats, averaging: float, may_widen: bool, floor: bool
    ) -> tuple[float, float]:
        """Learn from a generation. Return its best and its median value."""
        model, offspring = self.model, values[-len(self._normals) :]
        self.progress.note(float(values[values.argmin()]), len(values))
        if self._merits is not None:
            offspring, self._merits = self._merits, None
        order = offspring.argsort()
        best, median = float(offspring[order[0]]), float(offspring[order[len(order) // 2]])
        self.generation += 1

        level, self.level = self.level, 0
        if best != offspring[order[-1]]:
            drawn = self._normals, self._coordinates
            change = model.learn(*drawn, offspring, order, self.parameters, averaging)
        elif self.progress.record < best or not may_widen:
            # A plateau gives no direction. Look closer if something better is known, else wider.
            change = -PLATEAU_CHANGE
        elif model.deviations.max() < self._widest_on_plateau:
            change = PLATEAU_CHANGE
        else:
            change, self.level = 0.0, level + 1
        self.finest = self._finest()
        to_floor = math.log(WARM_SPREAD / self.finest)
        self.on_floor = change < to_floor + LIFT
        model.sigma *= math.exp(max(change, min(to_floor, LIFT)) if floor else change)

        updates, stale = divmod(self.generation, self.parameters.refactor_every)
        if not stale:
            self.broken = not model.sound
            if not self.broken:
                near = self.finest < NEAR_SPREAD and updates % REDUCE_EVERY == 0
                model.refactor(reduce=near and self._reduction)
        return best, median


class Generations:
    """A phase whose points are generations of a CMA-ES, which constraints can steer."""

    search: Search

    def propose(self) -> Points:
        return self.search.propose()


class Warm(Generations):
    """Learns the shape of the problem, until the median of its generations stops falling."""

    def __init__(self, search: Search, floor: bool) -> None:
        self.search, self._floor = search, floor
        self._model = search.model
        self._medians = Stall()
        self._patience = FIRST_PATIENCE * search.n
        self._on_floor = self._waited = 0

    def resume(self) -> None:
        """Go on after a quench, with more patience."""
        self.search.model = self._model
        self._patience = max(PATIENCE_GROWTH * self._patience, self.search.n)
        self._medians.idle = self._waited = 0

    def update(self, values: Floats) -> bool:
        search, averaging = self.search, min(1.0, AVERAGING / (self._on_floor + 1))
        _, median = search.learn(values, averaging, may_widen=True, floor=self._floor)
        if search.broken or search.stranded:
            return True
        if search.generation % GROW_EVERY == 0:
            population = doubled(search.parameters.population, GROWN_POPULATION * search.n)
            search.parameters = Parameters.create(search.n, population)
        self._medians.note(median)
        self._on_floor += search.on_floor
        self._waited = self._waited + search.on_floor if self._medians.idle else 0
        # Noise or a plateau can keep a search off the floor for ever.
        adrift = self._medians.idle > 200 + 10 * self._patience
        return self._waited > self._patience + PRESSED_PATIENCE * search.pressed or adrift


class Scout(Generations):
    """The first part of a warm phase, which shows what basin a search is falling into."""

    def __init__(self, warm: Warm) -> None:
        self._warm, self.search = warm, warm.search

    def update(self, values: Floats) -> bool:
        return self._warm.update(values) or self.search.finest < SCOUT_SPREAD


class Quench(Generations):
    """Lets a copy of the search's model settle, from its averaged mean.

    With reals it ends once the integers have settled, and leaves the rest to a polish.
    """

    def __init__(self, search: Search, lull: float) -> None:
        self.search, self._lull = search, lull
        search.model = copy.deepcopy(search.model)
        search.model.vectors[MEAN] = search.model.vectors[AVERAGE]
        self.progress, self._best = Stall(), Best(np.full(search.n, np.nan))

    def propose(self) -> Points:
        self._points = self.search.propose()
        return self._points

    def update(self, values: Floats) -> bool:
        search, reals = self.search, self.search.model.reals
        best, _ = search.learn(values, 1.0, may_widen=False, floor=False)
        if reals:
            before = self._best.point[reals:]
            self._best.note(self._points, values)
            moved = (self._best.point[reals:] != before).any()
            best = self._best.value if moved else math.inf  # a gain of the reals alone is none
        self.progress.note(best)
        frozen = reals > 0 and search.model.spreads[reals:].max() < FROZEN_SPREAD
        return search.broken or frozen or search.has_stalled(self.progress, self._lull)
