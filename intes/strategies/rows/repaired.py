"""Lets any strategy keep to the linear rows: its points are repaired before they are evaluated."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Generic, TypeVar

import numpy as np

from intes.arrays import Floats, Points
from intes.kernels.quadratic import INFEASIBLE
from intes.space import Space
from intes.strategies.base import Strategy
from intes.strategies.rows.region import Region

Inner = TypeVar("Inner", bound=Strategy[Any])


class Repaired(Generic[Inner]):
    """`inner` is told each repaired point's value. A point beyond repair ranks last, unevaluated."""

    def __init__(self, region: Region, create: Callable[[Space], Inner]) -> None:
        self._region, self.inner = region, create(replace(region.space, rows=None))

    def propose(self) -> Points:
        """There may be none. `update` must follow all the same."""
        self._asked = self.inner.ask()
        points, self._repaired = self._region.repair(self._asked)
        return points[self._repaired]

    def update(self, values: Floats, constraints: Floats | None = None) -> None:
        told, repaired = np.empty(len(self._asked)), self._repaired
        told[repaired] = values
        if not repaired.all():
            rows = self._region.space.rows
            assert rows is not None
            misses = np.maximum(rows.overshoots(self._asked[~repaired]), 0).sum(axis=1)
            told[~repaired] = INFEASIBLE * (1 + misses)
            if constraints is not None:
                given, constraints = constraints, np.full((len(told), constraints.shape[1]), np.inf)
                constraints[repaired] = given
        self.inner.tell(told, constraints)
