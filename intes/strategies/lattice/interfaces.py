"""What a schedule and a phase of `lattice` are, and the small records that they keep."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

from intes.arrays import Floats, Points
from intes.strategies.base import CompiledRun

if TYPE_CHECKING:
    from intes.strategies.lattice.cma import CmaEs


class Schedule(ABC):
    """Decides which search gets the next evaluations, for a whole run. It never ends.

    Its points are those of the `Space`, with all variables in their own order.
    """

    @abstractmethod
    def propose(self) -> Points:
        """The next points to evaluate."""

    @abstractmethod
    def update(self, values: Floats, constraints: Floats | None = None) -> None:
        """Learn from the points' values, and those of the black-box constraints if there are any.

        `constraints` has a row for each point, whose entries are at most 0 where they are met.
        """

    @property
    @abstractmethod
    def cma(self) -> "CmaEs":
        """The CMA-ES that it now runs."""

    @property
    def deviations(self) -> Floats:
        """The standard deviation of a step in each free variable, for the log of step sizes."""
        return self.cma.gaussian.deviations

    def recommend(self) -> Points | None:
        """The point that it believes to be best, or None for the best one observed."""
        return None

    def run_compiled(self, run: CompiledRun) -> bool:
        """Make some evaluations of a quadratic in compiled code, or return False if it cannot."""
        return False


class Phase(Protocol):
    """One search that a schedule runs until it ends. It compares values, and never adds them.

    Its points hold only the `FreeVariables`, in their order.
    """

    def propose(self) -> Points:
        """At least one point, within the bounds."""

    def update(self, values: Floats, /) -> bool:
        """Learn from the proposed points' values. Return whether the phase is over."""


@dataclass
class Best:
    """The best point so far, and its value. Phases share one, so each goes on from the last."""

    point: Points
    value: float = math.inf

    def note(self, points: Points, values: Floats) -> bool:
        """Keep the best of these points if it is better still, and return whether it was."""
        row = values.argmin()
        if better := bool(values[row] < self.value):
            self.point, self.value = points[row].copy(), float(values[row])
        return better


@dataclass
class Stagnation:
    """The lowest value so far, the time since it last fell (`idle`), and the time in all."""

    lowest: float = math.inf
    idle: int = 0
    age: int = 0

    def note(self, value: float, elapsed: int = 1) -> None:
        self.idle = 0 if value < self.lowest else self.idle + elapsed
        self.lowest = min(self.lowest, value)
        self.age += elapsed


@dataclass
class Allowance:
    """Lets a costly phase run only after the others have spent `ratio` times its cost.

    The ratio is multiplied by `growth` each time, so the phase runs ever more seldom.
    """

    ratio: float
    growth: float
    last: int = 0  # the count of evaluations at which the phase last ended

    def grant(self, evaluations: int, cost: float) -> bool:
        """Whether the phase may run now, after this many evaluations in the whole run."""
        if granted := evaluations - self.last >= self.ratio * cost:
            self.last, self.ratio = evaluations + int(cost), self.ratio * self.growth
        return granted
