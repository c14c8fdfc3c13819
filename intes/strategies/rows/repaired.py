"""Lets any strategy keep to the linear rows: its points are repaired before they are evaluated."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Generic, TypeVar

import numpy as np

from intes.arrays import Floats, Points
from intes.space import Space
from intes.strategies.base import Strategy
from intes.strategies.rows.region import Region

Inner = TypeVar("Inner", bound=Strategy[Any])


class Repaired(Generic[Inner]):
    """`inner` is told the value of each repaired point. One beyond repair is not evaluated.

    Far outside the rows, many points have one repair, and a search would drift there. So if it is
    `steered`, it is also told how far its own points are outside, as further constraints.
    """

    def __init__(self, region: Region, create: Callable[[Space], Inner], steered: bool) -> None:
        self._region, self._steered = region, steered
        self.inner = create(replace(region.space, rows=None))

    def propose(self) -> Points:
        """There may be none. `update` must follow all the same."""
        asked = self.inner.ask()
        self._asked = self._region.round_to_equalities(asked) if self._steered else asked
        points, self._repaired = self._region.repair(self._asked)
        return points[self._repaired]

    def update(self, values: Floats, constraints: Floats | None = None) -> None:
        repaired, overshoots = self._repaired, self._region.overshoots(self._asked)
        if not self._steered:
            overshoots[repaired] = 0
        given = values[:, None] if constraints is None else np.column_stack([values, constraints])
        told = np.full((len(repaired), given.shape[1]), np.inf)
        told[repaired] = given
        self.inner.tell(told[:, 0], np.hstack([overshoots, told[:, 1:]]))
