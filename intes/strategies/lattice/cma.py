"""One generation of the CMA-ES of `lattice`: its parameters, its sampling and its step size.

It is the active CMA-ES with diagonal acceleration of Akimoto and Hansen (2020). Three things are
added for integers: it samples in a reduced basis, it can keep its steps above a lower bound (the
*floor*), and it evaluates the lattice point nearest to its averaged mean.
"""

import copy
import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from intes.arrays import Floats, Points
from intes.kernels.lattice.covariance import Rates
from intes.space import Space
from intes.strategies.lattice import tuning
from intes.strategies.lattice.distribution import LatticeGaussian, OffspringSampler
from intes.strategies.lattice.interfaces import Stagnation
from intes.strategies.lattice.lagrangian import Lagrangian
from intes.strategies.lattice.variables import FreeVariables

MAX_POPULATION = 4096


def default_population(n: int) -> int:
    return 4 + int(3 * math.log(n))


def doubled(population: int, limit: float) -> int:
    """Twice the population, unless that would pass the limit."""
    return 2 * population if 2 * population <= min(limit, MAX_POPULATION) else population


def restart_population(population: int, n: int) -> int:
    """The population of the next large restart, as in IPOP-CMA-ES (Auger and Hansen 2005)."""
    return doubled(population, tuning.LARGEST_RESTART_POPULATION * n)


@dataclass(frozen=True)
class CmaSettings:
    """What all restarts share: the user's five options, and what old revisions or noise change."""

    population: int | None
    double_geometric: bool
    nearest_plane: bool
    reduction: bool
    floor: bool
    patience_per_variable: float = tuning.PATIENCE_PER_VARIABLE
    plateau_widening: float = 1.0  # the widest steps on a plateau, over the first ones
    wide_restarts: bool = True  # whether restarts cover the bounds if the start is a single point
    jumps: bool = True  # whether it moves a real and the integer that constrains it together
    sweeps: bool = True  # whether binary and ternary variables get the search of binary.py
    limits_slack: bool = True  # whether the Lagrangian guards against a huge M, on mixed problems
    polishes_every_gain: bool = True  # or only the points that a CMA-ES has found
    equal_lengths: bool = True  # whether all steps get one length, if there are enough variables

    def restart_space(self, space: Space) -> Space:
        return space.for_restarts() if self.wide_restarts else space

    def first_population(self, n: int) -> int:
        return self.population or default_population(n)


@dataclass(frozen=True)
class Parameters:
    """The weights and learning rates, which follow from n and the population size."""

    population: int
    weights: Floats  # by rank: a row for the mean that sums to 1, and one for C that sums to 0
    rates: Rates
    refactor_every: int  # generations

    @classmethod
    def create(cls, n: int, population: int) -> Self:
        raw = math.log((population + 1) / 2) - np.log(np.arange(1, population + 1))
        better, worse = np.maximum(raw, 0), np.minimum(raw, 0)
        better, worse = better / better.sum(), worse / -worse.sum()
        mu_eff = float(1 / (better @ better))

        def shape_rates(freedom: float, speedup: float) -> tuple[float, float, float]:
            """c_c, c_1 and c_μ for a matrix with this many degrees of freedom."""
            rank_one = 1 / (2 * (freedom / n + 1) * (n + 1) ** 0.75 + mu_eff / 2)
            rank_mu = (mu_eff + 1 / mu_eff - 2 + population / (2 * population + 10)) * rank_one
            path = math.sqrt(mu_eff * rank_one) / 2
            return path, speedup * rank_one, min(speedup * rank_mu, tuning.FASTEST_RATE)

        step_path = (mu_eff + 2) / (n + mu_eff + 5)
        step_damping = 1 + step_path + 2 * max(0, math.sqrt((mu_eff - 1) / (n + 1)) - 1)
        full = shape_rates(n * (n + 1) / 2, tuning.FULL_MATRIX_SPEEDUP)
        rates = Rates(step_path, step_damping, *full, *shape_rates(n, 1.0))
        delay = int(tuning.STALE_SHARE / (rates.full_rank_one + rates.full_rank_mu))
        refactor_every = min(max(delay, 1), tuning.LONGEST_FACTORING_DELAY)
        return cls(population, np.stack([better, better + worse]), rates, refactor_every)


class CmaEs:
    """Proposes generations and learns from them. The phases in cma_phases.py decide how long."""

    def __init__(
        self,
        gaussian: LatticeGaussian,
        sampler: OffspringSampler,
        population: int,
        settings: CmaSettings,
        widest_on_plateau: float,
    ) -> None:
        self.gaussian, self._sampler, self.settings = gaussian, sampler, settings
        self.n = len(gaussian.factor)
        self.parameters = Parameters.create(self.n, population)
        self.progress = Stagnation()  # of its best value, counted in evaluations
        self.generation = 0
        self.broken = False  # whether its numbers have left the range of floating point
        self.on_floor = False
        self._flat_generations = 0  # in a row, that only repeated the best value at full width
        self._widest_on_plateau = widest_on_plateau
        self._real_lattice_step = tuning.REAL_LATTICE_STEP * gaussian.mean_spread
        self.least_spread = self._least_spread()
        self._last_rounded_mean = b""
        self.lagrangian: Lagrangian | None = None  # once it has been told of constraints
        self.best_by_merit: Points | None = None  # of the last generation, by the Lagrangian
        self._merits: Floats | None = None

    @classmethod
    def at(
        cls,
        start: Points,
        deviations: Floats,
        population: int,
        variables: FreeVariables,
        settings: CmaSettings,
    ) -> Self:
        """A new CMA-ES with its mean at `start`, and these deviations along the axes."""
        gaussian = LatticeGaussian.along_axes(start, deviations, variables)
        sampler = OffspringSampler(
            variables.integers, variables.rng, settings.double_geometric, settings.nearest_plane
        )
        widest = settings.plateau_widening * float(deviations.max())
        return cls(gaussian, sampler, population, settings, widest)

    def of_reals(self, point: Floats) -> "CmaEs":
        """A new CMA-ES on this point's reals alone, with the shape that this one has learned."""
        gaussian = self.gaussian.of_reals(point)
        gaussian.sigma = tuning.POLISH_FIRST_STEP
        population = default_population(gaussian.reals)
        return CmaEs(gaussian, self._sampler, population, self.settings, math.inf)

    @property
    def on_plateau(self) -> bool:
        """Whether it is on a plateau that is wider than its steps may get."""
        return self._flat_generations >= tuning.PLATEAU_GENERATIONS

    @property
    def at_constraint(self) -> bool:
        """Whether it is near the boundary of a black-box constraint, or beyond it."""
        return self.lagrangian is not None and self.lagrangian.active

    def has_stagnated(self, progress: Stagnation, patience: float) -> bool:
        """Whether `progress`, counted in generations, has been idle for too long."""
        generations = patience + patience * self.n / self.parameters.population
        return progress.idle > generations + tuning.PATIENCE_PER_AGE * progress.age

    def propose(self) -> Points:
        """A generation. At times the rounded mean goes before it, if that is a new point."""
        gaussian, count = self.gaussian, self.parameters.population
        drawn = self._sampler.draw(gaussian, count, self.settings.equal_lengths)
        self._normals, self._coordinates = drawn
        points = self._offspring = gaussian.points(self._coordinates)
        due = self._rounding_matters and self.generation % tuning.EVALUATE_MEAN_EVERY == 0
        if due or self.generation == 0:
            mean = self.rounded_mean()
            if mean.tobytes() != self._last_rounded_mean:
                self._last_rounded_mean = mean.tobytes()
                points = np.concatenate([mean, points])
        return points

    def rounded_mean(self) -> Points:
        """The point nearest to the averaged mean, as one row."""
        return self.gaussian.points(self._sampler.rounded_mean(self.gaussian))

    def sample_widely(self, count: int) -> Points:
        """Points that lie a little farther out than a generation's."""
        gaussian = copy.copy(self.gaussian)
        gaussian.sigma *= tuning.SAMPLE_WIDENING
        return gaussian.points(self._sampler.draw(gaussian, count)[1])

    def rank_by_lagrangian(self, values: Floats, constraints: Floats) -> None:
        """Have the next `learn` rank by the Lagrangian, and not with infeasible points last."""
        limits_slack = self.settings.limits_slack and 0 < self.gaussian.reals < self.n
        self.lagrangian = self.lagrangian or Lagrangian(self.gaussian.deviations, limits_slack)
        count = len(self._offspring)
        self._merits = self.lagrangian.merits(
            self._offspring, values[-count:], constraints[-count:]
        )
        if self._merits is not None:
            self.best_by_merit = self._offspring[self._merits.argmin()]

    def learn(
        self, values: Floats, averaging: float = 1.0, may_widen: bool = False, floor: bool = False
    ) -> tuple[float, float]:
        """Learn from a generation, and return its best and its median value.

        `averaging` is the weight of the new mean in the averaged one. `may_widen` lets the steps
        grow on a plateau, and `floor` keeps them above their lower bound.
        """
        gaussian, offspring = self.gaussian, values[-len(self._normals) :]
        self.progress.note(float(values[values.argmin()]), len(values))
        if self._merits is not None:
            offspring, self._merits = self._merits, None
        order = offspring.argsort()
        best, median = float(offspring[order[0]]), float(offspring[order[len(order) // 2]])
        self.generation += 1

        flat_generations, self._flat_generations = self._flat_generations, 0
        if best != offspring[order[-1]]:
            weights, rates = self.parameters.weights, self.parameters.rates
            drawn = self._normals, self._coordinates
            change = gaussian.learn(*drawn, offspring, order, weights, rates, averaging)
        elif self.progress.lowest < best or not may_widen:
            # A plateau gives no direction. Look closer if something better is known, else wider.
            change = -tuning.PLATEAU_STEP_CHANGE
        elif gaussian.deviations.max() < self._widest_on_plateau:
            change = tuning.PLATEAU_STEP_CHANGE
        else:
            change, self._flat_generations = 0.0, flat_generations + 1
        self._change_step_size(change, floor)
        self._refactor_if_due()
        return best, median

    def _change_step_size(self, log_change: float, floor: bool) -> None:
        self.least_spread = self._least_spread()
        to_floor = math.log(tuning.FLOOR_SPREAD / self.least_spread)
        self.on_floor = log_change < to_floor + tuning.FLOOR_LIFT
        if floor:
            log_change = max(log_change, min(to_floor, tuning.FLOOR_LIFT))
        self.gaussian.sigma *= math.exp(log_change)

    def _refactor_if_due(self) -> None:
        factorings, remainder = divmod(self.generation, self.parameters.refactor_every)
        if remainder:
            return
        self.broken = not self.gaussian.sound
        if not self.broken:
            due = self._rounding_matters and factorings % tuning.REDUCE_EVERY == 0
            self.gaussian.refactor(reduce=due and self.settings.reduction)

    @property
    def _rounding_matters(self) -> bool:
        return self.least_spread < tuning.ROUNDING_SPREAD

    def _least_spread(self) -> float:
        """The least spread of an integer. Without any, the reals' mean spread stands in."""
        gaussian = self.gaussian
        if gaussian.reals == self.n:
            return gaussian.mean_spread / self._real_lattice_step
        return gaussian.sigma * float(gaussian.factor.diagonal()[gaussian.reals :].min())
