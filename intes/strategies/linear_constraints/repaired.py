"""Lets any strategy keep to the linear rows: its points are repaired before they are evaluated."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

import numpy as np

from intes.arrays import Floats, Points
from intes.space import Space
from intes.strategies.base import Strategy
from intes.strategies.linear_constraints.equalities import Chart
from intes.strategies.linear_constraints.region import Region

Inner = TypeVar("Inner", bound=Strategy[Any])


class Repaired(Generic[Inner]):
    """`inner` is told the value of each repaired point. One beyond repair is not evaluated.

    Far outside the rows, many points have one repair, and a search would drift there. So if it is
    `steered`, it is also told how far its own points are outside, as further constraints. It
    then searches a `Chart`, which suits only a wide box.
    """

    def __init__(self, region: Region, create: Callable[[Space], Inner], steered: bool) -> None:
        self._region, self._steered = region, steered
        self._chart = Chart(region.space, region.vectors[: None if steered else 0], region.anchor)
        self.inner = create(self._chart.space)
        self.loose = False  # whether the last points met the rows as they were

    def propose(self) -> Points:
        """There may be none. `update` must follow all the same."""
        self._asked = self._chart.points(self.inner.ask())
        points, self._repaired = self._region.repair(self._asked)
        self.loose = bool(self._repaired.all() and np.array_equal(points, self._asked))
        return points[self._repaired]

    def update(self, values: Floats, constraints: Floats | None = None) -> None:
        repaired, asked, rows = self._repaired, self._asked, self._region.rows
        overshoots = np.hstack([rows.overshoots(asked), self._chart.overshoots(asked)])
        if not self._steered:
            overshoots[repaired] = 0
        given = values[:, None] if constraints is None else np.column_stack([values, constraints])
        told = np.full((len(repaired), given.shape[1]), np.inf)
        told[repaired] = given
        self.inner.tell(told[:, 0], np.hstack([overshoots, told[:, 1:]]))
