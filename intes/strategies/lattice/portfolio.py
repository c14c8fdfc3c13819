"""The usual schedule of `lattice`: restarts of the CMA-ES, each in rounds of several phases.

In each round the CMA-ES learns, and the other phases then finish what it leaves undone.
`Portfolio._round` lists them in their order.

There are two kinds of restart, an idea of BIPOP-CMA-ES (Hansen 2009). A *large* one has twice the
largest population so far, which averages over the ripples of a rugged basin. A *small* one has the
first population and shorter steps. Nearly all restarts are small if the last basin was a quadratic.
Otherwise all are large, except that with reals the small ones get half of the evaluations.
"""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from intes.arrays import Floats, Points
from intes.feasibility import ranked_last
from intes.kernels.quadratic import INFEASIBLE
from intes.strategies.lattice import tuning
from intes.strategies.lattice.cma import CmaEs, CmaSettings, restart_population
from intes.strategies.lattice.cma_phases import (
    CmaOnReals,
    CmaPhase,
    CmaUntilBasin,
    CmaWithFloor,
    CmaWithoutFloor,
)
from intes.strategies.lattice.interfaces import Allowance, Best, Phase, Schedule, Stagnation
from intes.strategies.lattice.local_search import (
    Archive,
    BoundSearch,
    CoordinateSearch,
    Descent,
    Extrapolation,
    JumpSearch,
    PlateauSearch,
)
from intes.strategies.lattice.surrogate import SurrogateSample, SurrogateSearch, sample_size
from intes.strategies.lattice.variables import FreeVariables


class Stage(NamedTuple):
    """A place in a round. `begin` returns the phase to run there, or None if none is due."""

    begin: Callable[[], Phase | None]
    repeats: bool = False  # whether `begin` is asked again after each phase, until it gives None


@dataclass
class Restart:
    """One CMA-ES until it is given up, and what the other phases have found from its points."""

    with_floor: CmaWithFloor  # the phase that each round resumes
    best: Best
    stages: deque[Stage]  # what is left of this round
    small: bool = False
    from_plateau: bool = False  # it began where a plateau search ended
    rounds: Stagnation = field(default_factory=Stagnation)
    descended_to: float = math.inf  # the value at which its last descent ended
    solved_basis: Points | None = None  # the surrogate's reduced basis, if its fit was exact
    best_is_polished: bool = False
    neighbours: list[Points] = field(default_factory=list)  # of the best, to be polished too
    polished: set[tuple[float, ...]] = field(default_factory=set)  # the integers of those polished

    def next_to_polish(self, reals: int) -> Points | None:
        """Its best point if that is new and feasible, or else one with integers not yet tried."""
        by_merit = self.with_floor.cma.best_by_merit
        others = self.neighbours if by_merit is None else [by_merit, *self.neighbours]
        points = [x for x in others if tuple(x[reals:]) not in self.polished]
        if not self.best_is_polished and (self.best.value < INFEASIBLE or by_merit is None):
            self.best_is_polished, points = True, [self.best.point]
        if not points:
            return None
        self.polished.add(tuple(points[0][reals:]))
        return points[0]


class Portfolio(Schedule):
    """Tries the bounds of each variable once, and then runs one `Restart` after another."""

    def __init__(self, variables: FreeVariables, settings: CmaSettings) -> None:
        self._variables, self._settings, n = variables, settings, variables.n
        self._evaluations = self._small_evaluations = 0  # in all, and in small restarts
        self._best, self._archive = Best(variables.low), Archive(n)  # of the whole run
        self._plateau = PlateauSearch(variables)
        self._surrogates = Allowance(
            max(1, tuning.SURROGATE_WAIT * n), tuning.SURROGATE_WAIT_GROWTH
        )
        self._scans = Allowance(max(1, tuning.COORDINATE_WAIT * n), tuning.COORDINATE_WAIT_GROWTH)
        self._jumps = Allowance(tuning.JUMP_WAIT, growth=1)
        self.has_stalled = False  # whether it has restarted, or met a plateau
        self._quadratic = False  # whether the last surrogate fitted its basin exactly
        self._largest_population = settings.first_population(n)
        self._begin(start := variables.start(), variables.deviations)
        # A user who gives the first steps wants the search to begin near the start.
        tries_bounds = variables.bounded.any() and not variables.has_given_steps
        self.phase: Phase = (
            BoundSearch(variables, Best(start)) if tries_bounds else self._next_phase()
        )

    def _round(self) -> list[Stage]:
        """The stages of a round, in their order."""
        return [
            Stage(self._find_basin),  # a small restart first shows which basin it falls into
            Stage(self._learn),  # the CMA-ES runs with a lower bound on its steps
            Stage(self._cross_plateau),  # if all of its values were equal
            Stage(self._fit_surrogate),  # evaluate the minima of a quadratic fitted to ranks
            Stage(self._converge),  # unless that fit was exact, the CMA-ES runs without the bound
            Stage(self._jump),  # under constraints, change an integer and a real together
            Stage(self._polish, repeats=True),  # bring the reals to full precision
            Stage(self._descend),  # step to better neighbours in the reduced basis
            Stage(self._extrapolate),  # look beyond the best points of the whole run
            Stage(self._scan_coordinates),  # look all along each axis
            Stage(self._descend),  # again, if those two have found a better point
            Stage(self._polish, repeats=True),  # again, and the best point's neighbours too
        ]

    @property
    def cma(self) -> CmaEs:
        return self._restart.with_floor.cma

    @property
    def best_value(self) -> float:
        return self._best.value

    def propose(self) -> Points:
        self._points = self.phase.propose()
        return self._variables.in_space(self._points)

    def update(self, values: Floats, constraints: Floats | None = None) -> None:
        phase, restart = self.phase, self._restart
        if constraints is not None:
            if isinstance(phase, CmaPhase):
                phase.cma.rank_by_lagrangian(values, constraints)
            values = ranked_last(values, constraints)
        before, over = restart.best.value, phase.update(values)
        if restart.best.value < before and self._settings.polishes_every_gain:
            restart.best_is_polished = False  # a local search has moved the best point itself
        self._evaluations += len(values)
        self._small_evaluations += len(values) * restart.small
        if not self._variables.reals:  # only extrapolation reads it
            self._archive.note(self._points, values)
        # A point on the bounds says little about the inside, so it never becomes `restart.best`.
        if not isinstance(phase, BoundSearch) and restart.best.note(self._points, values):
            self._best.note(self._points, values)
            restart.best_is_polished = isinstance(phase, CmaOnReals)
        if over:
            self._end_phase(phase)
            self.phase = self._next_phase()

    def _next_phase(self) -> Phase:
        """The phase of the first stage that is due, in this round or the next."""
        while True:
            if not self._restart.stages:
                self._end_round()
            stages = self._restart.stages
            phase = stages[0].begin()
            if phase is None or not stages[0].repeats:
                stages.popleft()
            if phase is not None:
                return phase

    def _end_phase(self, ended: Phase) -> None:
        """Keep what a phase has found out, and give up a restart that has no prospects."""
        restart = self._restart
        if self.cma.broken or (isinstance(ended, CmaUntilBasin) and self._is_in_worse_basin()):
            self._start_again()
        elif isinstance(ended, PlateauSearch):
            self._leave_plateau()
        elif isinstance(ended, SurrogateSearch):
            self._quadratic, restart.solved_basis = ended.quadratic, ended.solved_basis
        elif isinstance(ended, Descent):
            restart.descended_to = restart.best.value
            count = tuning.POLISHED_NEIGHBOURS if self._holds_best else 0
            restart.neighbours = list(ended.neighbours[:count])

    def _end_round(self) -> None:
        """Begin another round or a restart. One that holds the run's best point is kept longest."""
        restart = self._restart
        restart.rounds.note(restart.best.value)
        best, others = (
            tuning.IDLE_ROUNDS_WITH_REALS if self._variables.reals else tuning.IDLE_ROUNDS
        )
        patience = best if self._holds_best else 0 if restart.small else others
        if restart.rounds.idle >= patience or restart.solved_basis is not None:
            self._start_again()
        else:
            restart.with_floor.resume()
            restart.stages.extend(self._round())

    def _start_again(self) -> None:
        """Begin a small restart if those are below their share of evaluations, else a large one."""
        self.has_stalled = True
        variables = self._variables = self._plateau.variables = self._variables.for_restarts
        self._largest_population = max(self._largest_population, self.cma.parameters.population)
        if self._quadratic:
            share = tuning.SMALL_RESTARTS_IF_QUADRATIC
        else:
            share = tuning.SMALL_RESTARTS_WITH_REALS if variables.reals else 0
        if self._small_evaluations < share * (self._evaluations - self._small_evaluations):
            deviations = variables.deviations * tuning.SMALL_RESTART_STEPS ** variables.rng.random()
            self._begin(variables.start(), variables.wide_enough(deviations), small=True)
        else:
            self._largest_population = restart_population(self._largest_population, variables.n)
            self._begin(variables.start(), variables.deviations, self._largest_population)

    def _leave_plateau(self) -> None:
        """Start a CMA-ES at the best point, or restart if that has already led to no gain."""
        if self._restart.from_plateau and not self._plateau.gained:
            self._start_again()
            return
        narrowing = tuning.PLATEAU_NARROWING if self._plateau.gained else 1
        deviations = self._variables.wide_enough(self._plateau.deviations / narrowing)
        self._begin(self._restart.best.point, deviations)
        self._restart.from_plateau = True

    def _begin(
        self, start: Points, deviations: Floats, population: int | None = None, small: bool = False
    ) -> None:
        population = population or self._settings.first_population(self._variables.n)
        cma = CmaEs.at(start, deviations, population, self._variables, self._settings)
        self._restart = Restart(CmaWithFloor(cma), Best(start), deque(self._round()), small)

    @property
    def _holds_best(self) -> bool:
        """Whether no earlier restart has found a better point than this one."""
        return self._restart.best.value <= self._best.value

    def _is_in_worse_basin(self) -> bool:
        if self._holds_best or self.cma.on_plateau:
            return False
        distances = np.abs(self._restart.best.point - self._best.point)
        return bool((distances > tuning.SAME_BASIN * self.cma.gaussian.deviations).any())

    # The stages of a round.

    def _find_basin(self) -> Phase | None:
        due = self._restart.small and self._quadratic and not self.cma.generation
        return CmaUntilBasin(self._restart.with_floor) if due else None

    def _learn(self) -> Phase:
        return self._restart.with_floor

    def _cross_plateau(self) -> Phase | None:
        if not self.cma.on_plateau:
            return None
        self.has_stalled = True
        return self._plateau.around(self._restart.best)

    def _fit_surrogate(self) -> Phase | None:
        variables, best = self._variables, self._restart.best
        cost = sample_size(variables.n)
        if self.cma.at_constraint or variables.n > tuning.MOST_SURROGATE_VARIABLES:
            return None
        if not self._surrogates.grant(self._evaluations, cost):
            return None
        points = self.cma.sample_widely(cost)
        sample = SurrogateSample.along_axes(variables, best.point, np.arange(variables.n), points)
        return SurrogateSearch(variables, best, sample)

    def _converge(self) -> Phase | None:
        due = self._restart.solved_basis is None and self._variables.integers
        return CmaWithoutFloor(self.cma) if due else None

    def _jump(self) -> Phase | None:
        cost = JumpSearch.cost(self._variables)
        due = self._settings.jumps and cost > 0 and self.cma.lagrangian is not None
        if not (due and self._jumps.grant(self._evaluations, cost)):
            return None
        return JumpSearch(self._variables, self._restart.best)

    def _polish(self) -> Phase | None:
        reals = self._variables.reals
        if not reals or (point := self._restart.next_to_polish(reals)) is None:
            return None
        return CmaOnReals(self.cma.of_reals(point), point, self._best)

    def _descend(self) -> Phase | None:
        restart = self._restart
        if restart.best.value == restart.descended_to or not self._variables.integers:
            return None
        basis = self.cma.gaussian.moves if restart.solved_basis is None else restart.solved_basis
        return Descent(self._variables, restart.best, basis)

    def _extrapolate(self) -> Phase | None:
        """Not with reals, where the best points are those of one polish and show no direction.

        Nor in a quadratic basin, whose minimum the surrogate has already found.
        """
        if self._variables.reals:
            return None
        ranked = self._archive.ranked()
        due = len(ranked) > tuning.EXTRAPOLATE_FROM and not self._quadratic
        return Extrapolation(self._variables, ranked) if due else None

    def _scan_coordinates(self) -> Phase | None:
        cost = CoordinateSearch.cost(self._variables)
        due = cost > 0 and self._scans.grant(self._evaluations, cost)
        return CoordinateSearch(self._variables, self._restart.best) if due else None
