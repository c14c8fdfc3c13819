"""The phase that looks for the tip of a funnel.

Where one side of a minimum is far steeper than the other, a search keeps its distance, and the
minimum's own neighbours are too bad to lead to it. But ever better points line up toward it.
"""

import numpy as np

from intes.arrays import Floats, Ints
from intes.strategies.lattice.phases.common import Ground

KEPT = 1500
TIP, RIM = 20, 500  # the line runs from the mean of the points behind RIM through that of the best
REACH = 0.8  # beyond the best points, as a share of that distance
JITTER = 0.25
POINTS = 400


class Elite:
    """The best distinct points of a whole run."""

    def __init__(self, n: int) -> None:
        self._points, self._values = [np.empty((0, n), np.int64)], [np.empty(0)]
        self._added = 0
        self._hash = np.random.default_rng(0).integers(2**63, size=n)

    def note(self, points: Ints, values: Floats) -> None:
        self._points.append(points)
        self._values.append(values)
        self._added += len(values)
        if self._added > 2 * KEPT:
            self.ranked()

    def ranked(self) -> Ints:
        points, values = np.concatenate(self._points), np.concatenate(self._values)
        distinct = np.unique(points @ self._hash, return_index=True)[1]
        kept = distinct[values[distinct].argsort(kind="stable")[:KEPT]]
        self._points, self._values, self._added = [points[kept]], [values[kept]], 0
        return self._points[0]


class Funnel:
    """Tries the points near the line from the good points through the best ones, and beyond."""

    def __init__(self, ground: Ground, ranked: Ints) -> None:
        rng, offsets = ground.rng, ranked - ranked[0]
        tip, rim = offsets[:TIP].mean(axis=0), offsets[RIM:].mean(axis=0)
        line = tip + rng.uniform(0, REACH, (POINTS, 1)) * (tip - rim)
        steps = np.rint(line + JITTER * rng.standard_normal(line.shape)).astype(np.int64)
        self._points = np.unique((ranked[0] + steps).clip(ground.low, ground.high), axis=0)

    def propose(self) -> Ints:
        return self._points

    def update(self, values: Floats) -> bool:
        return True
