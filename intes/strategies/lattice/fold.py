"""How the `lattice` strategy keeps real variables within their bounds."""

import numpy as np

from intes.arrays import Floats
from intes.kernels.lattice.nearest_plane import fold

MARGIN = 0.05  # of a variable's width


class Fold:
    """Maps the whole real line onto [low, high]: a mirror at each bound, with its crease rounded.

    Within a margin of a bound the map is a parabola. So a slope that ends there becomes a smooth
    bowl, which a CMA-ES descends as fast as any other. pycma treats its bounds in this way.
    """

    def __init__(self, low: Floats, high: Floats, widths: Floats) -> None:
        self._limits = np.array([low, high, MARGIN * widths], np.float64)

    def __len__(self) -> int:
        return len(self._limits[0])

    def __call__(self, coordinates: Floats) -> Floats:
        """The variables that the first coordinates of each row stand for."""
        return fold(coordinates, self._limits)

    def unfold(self, x: Floats) -> Floats:
        """The coordinates between the two mirrors that give these variables."""
        low, high, margin = self._limits
        above = low - margin + 2 * np.sqrt(margin * (x - low))
        below = high + margin - 2 * np.sqrt(margin * (high - x))
        return np.where(x - low < margin, above, np.where(high - x < margin, below, x))

    def directions(self, coordinates: Floats) -> Floats:
        """1 where a variable rises with its coordinate, and -1 where it is mirrored."""
        low, high, margin = self._limits
        return np.where((coordinates - low + margin) // (high - low + 2 * margin) % 2, -1.0, 1.0)
