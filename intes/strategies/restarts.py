"""Where a strategy restarts if it began at a single point, such as the x0 of `minimize`.

Restarts in `Space.for_restarts` cover the bounds, so that they find other basins. But the bounds
may be loose, as ±1e6 around a good x0 are, and such restarts then seldom come near x0 again. A
strategy cannot know which is the case, so it goes on searching at both scales.
"""

from intes.arrays import Floats
from intes.space import Space

# Restarts that are at most this many times as wide as the first search also cover its scale.
_SAME_SCALE = 2


def is_much_wider(restart_widths: Floats, first_widths: Floats) -> bool:
    """Whether restarts of these widths need others beside them, as narrow as the first search."""
    return bool((restart_widths > _SAME_SCALE * first_widths).any())


class RestartCycle:
    """Gives the space of each restart: the wide one and, if that is much wider, the first in turn.

    A strategy whose restarts grow, in length or in population, lets them grow once in each cycle.
    Its restarts in the first space are then those that it would make without the wide ones.
    """

    def __init__(self, first: Space, wide: Space) -> None:
        self._spaces = [wide, first] if is_much_wider(wide.widths, first.widths) else [wide]
        self._turn = 0

    @property
    def begins_anew(self) -> bool:
        """Whether the next restart is the first of a cycle."""
        return self._turn == 0

    def next_space(self) -> Space:
        space = self._spaces[self._turn]
        self._turn = (self._turn + 1) % len(self._spaces)
        return space
