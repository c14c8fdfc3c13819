"""Which schedule of `lattice` a problem gets, and how each divides its evaluations.

`choose_schedule` takes the first of these that applies. The numbers are those of tuning.py.

0. If the problem is noisy, `NoisySearch`, in noisy.py. It is one CMA-ES whose population grows.
   The other schedules are not used at all, since they trust single values.

1. With 500 or more variables that are all binary or ternary, `LocalSearchAlone`. It runs the local
   search of schedule 2 or 3, and neither a CMA-ES nor a surrogate.

2. With linear constraints, `LinearConstraintsSchedule`. Threshold accepting, whose moves keep
   the constraints, takes turns with schedule 3 or 4, whose points are repaired. Threshold
   accepting gets the first 50·n evaluations. For each one that the repaired search makes, it
   then gets 1/5 if it is behind, or if no point needed a repair. If it is ahead, it gets 1, or 5
   where all variables are binary or ternary.

3. If all variables are binary or ternary, `BudgetSplit`. A local search on single variables takes
   turns with `CmaAlone`. The local search gets the first 50·n evaluations. After that, whichever
   has found the better value gets 5 for each one of the other.

4. Otherwise `Portfolio`, in portfolio.py. The CMA-ES and the other phases run one after another,
   in rounds. The CMA-ES and the descents go on until they stop gaining, and the other phases have
   a fixed size. The costly ones wait until the rest have spent a multiple of their cost: the
   surrogate n/5 times at first and 1.3 times more each time, the coordinate search n/6 times and
   8 times more each time, and the jump search twice. When rounds stop gaining, it restarts.

Each search first starts in the start box, which for `minimize` is the point x0. Its restarts then
cover the bounds, as `Space.for_restarts` says. If those are much wider than the first search,
schedule 4 is `NearAndWide`: one `Portfolio` stays at x0, and a second one covers the bounds.

Black-box constraints do not change the choice. In schedule 4 they guide the CMA-ES through an
augmented Lagrangian, and every other search ranks infeasible points last.

To add a schedule, subclass `Schedule` and give it a case in the next function.
"""

import math
import sys
from collections.abc import Callable
from typing import Protocol

import numpy as np

from intes.arrays import Floats, Points
from intes.errors import InputError
from intes.feasibility import ranked_last
from intes.space import Space
from intes.strategies.base import CompiledRun
from intes.strategies.lattice import tuning
from intes.strategies.lattice.binary import SweepSearch, is_large_and_binary
from intes.strategies.lattice.cma import CmaEs, CmaSettings, restart_population
from intes.strategies.lattice.cma_phases import CmaWithFloor, CmaWithoutFloor
from intes.strategies.lattice.interfaces import Schedule
from intes.strategies.lattice.noisy import NoisySearch
from intes.strategies.lattice.portfolio import Portfolio
from intes.strategies.lattice.variables import FreeVariables
from intes.strategies.lattice.walks import BinaryLocalSearch, ThresholdAccepting
from intes.strategies.linear_constraints.region import Region
from intes.strategies.linear_constraints.repaired import RepairedSearch
from intes.strategies.restarts import is_much_wider


def choose_schedule(
    space: Space, settings: CmaSettings, rng: np.random.Generator, noisy: bool = False
) -> Schedule:
    if noisy:
        return NoisySearch(space, settings, rng)
    # Without a region, no feasible point was found, and the search must look for one.
    region, alone = Region.of(space, rng), settings.sweeps and is_large_and_binary(space)
    if region and alone:
        restart_space = settings.restart_space(region.space)
        return LocalSearchAlone(ThresholdAccepting(region, restart_space, rng, settings.jumps))
    if region:
        return LinearConstraintsSchedule(region, settings, rng)
    variables = FreeVariables(space, rng, settings.restart_space(space))
    if alone:
        return LocalSearchAlone(SweepSearch(variables))
    return _with_cma(variables, settings, SweepSearch if settings.sweeps else BinaryLocalSearch)


def _with_cma(
    variables: FreeVariables,
    settings: CmaSettings,
    binary_search: Callable[[FreeVariables], "LocalSearch"],
) -> Schedule:
    if variables.binary_or_ternary:
        # Local search is far better where single variables can change. Constraints can forbid
        # that, and then the CMA-ES, which changes several at once, comes out ahead.
        return BudgetSplit(binary_search(variables), CmaAlone(variables, settings))
    if is_much_wider(variables.for_restarts.widths, variables.widths):
        return NearAndWide(variables, settings)
    return Portfolio(variables, settings)


class NearAndWide(Schedule):
    """One `Portfolio` that always restarts as it began, and one that covers the bounds.

    The near one runs alone until it first stalls. The two then take turns batch by batch, since a
    single restart within loose bounds can outlast the budget. The better one gets the larger share.
    """

    def __init__(self, variables: FreeVariables, settings: CmaSettings) -> None:
        self.near = self._current = Portfolio(variables.without_wide_restarts(), settings)
        self._wide_variables, self._settings = variables.for_restarts, settings
        self._wide: Portfolio | None = None
        self._wide_credit = 0.0

    @property
    def cma(self) -> CmaEs:
        return self._current.cma

    def propose(self) -> Points:
        return self._current.propose()

    def update(self, values: Floats, constraints: Floats | None = None) -> None:
        self._current.update(values, constraints)
        if not (near := self.near).has_stalled:
            return
        wide = self._wide = self._wide or Portfolio(self._wide_variables, self._settings)
        share = tuning.WIDE_SHARE_AHEAD if wide.best_value < near.best_value else tuning.WIDE_SHARE
        self._wide_credit += len(values) * (share - (self._current is wide))
        self._current = wide if self._wide_credit > 0 else near


class LocalSearch(Protocol):
    """What a `BudgetSplit` needs of its local search. Its points are those of the `Space`."""

    n: int  # the number of directions that it moves in

    @property
    def best_value(self) -> float: ...

    def propose(self) -> Points: ...

    def update(self, values: Floats, /) -> None: ...

    def run_compiled(self, run: CompiledRun, allowed: int, goal: float, /) -> int:
        """Search in compiled code, for at most `allowed` evaluations or until it reaches `goal`.

        Return the number of evaluations made, which is 0 if it cannot do so just now.
        """


class LocalSearchAlone(Schedule):
    """Gives all evaluations to a local search, in memory that grows only with n."""

    def __init__(self, local: LocalSearch) -> None:
        self.local = local

    @property
    def cma(self) -> CmaEs:
        cause = "lattice runs no CMA-ES on this many binary or ternary variables"
        raise InputError(f"{cause}, so it has no model; revision=3 has one")

    @property
    def deviations(self) -> Floats:
        """Of a single normal step that is as long, on average, as the change of one variable."""
        return np.array([math.sqrt(math.pi / 2)])

    def propose(self) -> Points:
        return self.local.propose()

    def update(self, values: Floats, constraints: Floats | None = None) -> None:
        self.local.update(values if constraints is None else ranked_last(values, constraints))

    def run_compiled(self, run: CompiledRun) -> bool:
        return self.local.run_compiled(run, sys.maxsize, math.nan) > 0


class BudgetSplit(Schedule):
    """Divides the evaluations between a local search and another schedule, which runs the CMA-ES.

    The local search runs while it has credit. Each evaluation of the other schedule adds to that
    credit, and each of its own uses some up, at rates that favour the one with the better value:

        local search ahead:   earns `_share()` for each one of the other, and pays 1 for its own
        local search behind:  earns 1 for each one of the other, and pays 5 for its own

    Earnings are rounded up for each batch, so the local search always gets an evaluation.
    """

    def __init__(self, local: LocalSearch, other: Schedule) -> None:
        self.local, self.other = local, other
        self._others_best = math.inf
        self._credit = tuning.LOCAL_SEARCH_FIRST * local.n

    @property
    def cma(self) -> CmaEs:
        return self.other.cma

    def propose(self) -> Points:
        return (self.local if self._credit > 0 else self.other).propose()

    def update(self, values: Floats, constraints: Floats | None = None) -> None:
        ranked = values if constraints is None else ranked_last(values, constraints)
        if self._credit > 0:
            self._credit -= len(values) * self._cost()
            self.local.update(ranked)
        else:
            self.other.update(values, constraints)
            self._credit += math.ceil(len(values) * (self._share() if self._local_leads else 1))
            self._others_best = min(self._others_best, float(ranked.min()))

    def run_compiled(self, run: CompiledRun) -> bool:
        if self._credit <= 0:
            return False
        # The cost changes when the local search takes the lead, so it must return there.
        cost, goal = self._cost(), math.nan if self._local_leads else self._others_best
        spent = self.local.run_compiled(run, math.ceil(self._credit / cost), goal)
        self._credit -= cost * spent
        return spent > 0

    @property
    def _local_leads(self) -> bool:
        return self.local.best_value <= self._others_best

    def _cost(self) -> int:
        """The credit that one evaluation of the local search uses up."""
        return 1 if self._local_leads else tuning.LEADERS_RATIO

    def _share(self) -> float:
        """What the local search gets for each evaluation of the other, while it leads."""
        return tuning.LEADERS_RATIO


class LinearConstraintsSchedule(BudgetSplit):
    """Threshold accepting within the linear constraints, beside a schedule that is repaired."""

    local: ThresholdAccepting
    other: "RepairedSchedule"

    def __init__(self, region: Region, settings: CmaSettings, rng: np.random.Generator) -> None:
        variables = FreeVariables(region.space, rng)
        restart_space = settings.restart_space(region.space)
        local = ThresholdAccepting(region, restart_space, rng, settings.jumps)
        self._binary = variables.binary_or_ternary
        guided = not self._binary and variables.n <= tuning.MOST_GUIDED_VARIABLES
        repair = RepairedSearch(region, guided)
        own_rng = np.random.default_rng(int(rng.integers(2**63)))
        free = FreeVariables(repair.searched(region.space), own_rng, repair.searched(restart_space))
        schedule = _with_cma(free, settings, BinaryLocalSearch)
        super().__init__(local, RepairedSchedule(repair, schedule))
        # A user who gives the first steps wants no wide walk before the CMA-ES has had its try.
        local.stays_near = variables.has_given_steps and isinstance(schedule, NearAndWide)
        # With black-box constraints, an empty batch must still have a column for each of them.
        self._empty_table: Floats | None = None

    def propose(self) -> Points:
        if len(points := super().propose()):
            return points
        # No point could be repaired, so there is nothing to evaluate.
        self.other.update(np.empty(0), self._empty_table)
        self._credit = tuning.CREDIT_AFTER_FAILED_REPAIRS
        return self.local.propose()

    def update(self, values: Floats, constraints: Floats | None = None) -> None:
        if constraints is not None:
            self._empty_table = constraints[:0]
        super().update(values, constraints)
        if isinstance(schedule := self.other.schedule, NearAndWide) and schedule.near.has_stalled:
            self.local.stays_near = False

    def _share(self) -> float:
        if not self.other.repair.was_needed:  # the constraints do not bind
            return 1 / tuning.LEADERS_RATIO
        # With more than three values per variable, a lead says little: the local search always
        # leads at first, while the CMA-ES is still learning.
        return tuning.LEADERS_RATIO if self._binary else 1


class RepairedSchedule(Schedule):
    """A schedule that knows no linear constraints, with its points repaired to meet them.

    Points that cannot be repaired are left out, so it may propose none.
    """

    def __init__(self, repair: RepairedSearch, schedule: Schedule) -> None:
        self.repair, self.schedule = repair, schedule

    @property
    def cma(self) -> CmaEs:
        return self.schedule.cma

    def propose(self) -> Points:
        return self.repair.feasible_points(self.schedule.propose())

    def update(self, values: Floats, constraints: Floats | None = None) -> None:
        self.schedule.update(*self.repair.feedback(values, constraints))


class CmaAlone(Schedule):
    """The CMA-ES with and without its floor in turn, restarted when that finds nothing new."""

    phase: CmaWithFloor | CmaWithoutFloor

    def __init__(self, variables: FreeVariables, settings: CmaSettings) -> None:
        self._variables, self._settings = variables, settings
        self._begin(settings.first_population(variables.n))

    @property
    def cma(self) -> CmaEs:
        return self._with_floor.cma

    def propose(self) -> Points:
        return self._variables.in_space(self.phase.propose())

    def update(self, values: Floats, constraints: Floats | None = None) -> None:
        phase = self.phase
        if not phase.update(values if constraints is None else ranked_last(values, constraints)):
            return
        if self.cma.broken or (isinstance(phase, CmaWithoutFloor) and self._is_exhausted(phase)):
            self._variables = self._variables.for_restarts
            self._begin(restart_population(self.cma.parameters.population, self._variables.n))
        elif isinstance(phase, CmaWithoutFloor):
            self._with_floor.resume()
            self.phase = self._with_floor
        else:
            self.phase = CmaWithoutFloor(self.cma)

    def _begin(self, population: int) -> None:
        variables = self._variables
        cma = CmaEs.at(
            variables.start(), variables.deviations, population, variables, self._settings
        )
        self._with_floor = CmaWithFloor(cma)
        self.phase = self._with_floor
        self._repeats = 0  # phases without the floor, in a row, that only found the best again
        self._best_before = math.inf

    def _is_exhausted(self, ended: CmaWithoutFloor) -> bool:
        progress = self.cma.progress
        self._repeats = self._repeats + 1 if ended.progress.lowest == self._best_before else 0
        self._best_before = progress.lowest
        longest = tuning.ALONE_IDLE_EVALUATIONS * self._variables.n**2
        return self._repeats >= tuning.ALONE_REPEATS or progress.idle > longest
