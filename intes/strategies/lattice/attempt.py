"""One CMA-ES from its start until it is given up, and what the other phases found beside it."""

import math
from dataclasses import dataclass, field

from intes.arrays import Points
from intes.kernels.quadratic import INFEASIBLE
from intes.strategies.lattice.phases.common import Best, Stall
from intes.strategies.lattice.phases.gaussian import Warm


@dataclass
class Attempt:
    """It runs in rounds: the CMA-ES learns, and the other phases finish what it leaves undone."""

    warm: Warm
    best: Best
    quick: bool = False
    from_plateau: bool = False
    stage: int = 0  # how far its round has come
    rounds: Stall = field(default_factory=Stall)
    descended: float = math.inf  # the value that its last descent ended at
    polished: bool = False  # its best point
    leads: list[Points] = field(default_factory=list)  # further points that deserve a polish
    visited: set[tuple[float, ...]] = field(default_factory=set)  # the integers of those polished
    solved_basis: Points | None = None  # if a survey has solved its basin

    def next_to_polish(self, reals: int) -> Points | None:
        """Its best point if that is new and feasible, or else one with integers not yet tried."""
        favourite = self.warm.search.favourite
        others = self.leads if favourite is None else [favourite, *self.leads]
        points = [x for x in others if tuple(x[reals:]) not in self.visited]
        if not self.polished and (self.best.value < INFEASIBLE or favourite is None):
            self.polished, points = True, [self.best.point]
        if not points:
            return None
        self.visited.add(tuple(points[0][reals:]))
        return points[0]
