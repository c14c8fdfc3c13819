"""Remembers values, so that no point is evaluated twice."""

import itertools
import math
from typing import Any

import numpy as np

from intes.arrays import Floats, Points
from intes.engine.evaluation import Evaluate
from intes.engine.recorder import Recorder
from intes.space import Space

MAX_REPEATS = 10_000  # known points in a row, after which no new one is expected


class Cache:
    """Evaluates only new points. Those alone are recorded, and count against the budget."""

    def __init__(self, evaluate: Evaluate, recorder: Recorder, space: Space) -> None:
        self._evaluate, self._recorder, self._bounds = evaluate, recorder, space.bounds
        self._values: dict[bytes, Any] = {}
        self._repeats = 0
        sizes = space.bounds[1] - space.bounds[0] + 1
        if space.mixed:
            sizes[~space.integer & (space.bounds[0] < space.bounds[1])] = math.inf
        self._box_size = math.prod(sizes[sizes > 1][:64].tolist())  # no budget reaches 2^64

    @property
    def exhausted(self) -> bool:
        return len(self._values) == self._box_size

    @property
    def stalled(self) -> bool:
        return self._repeats >= MAX_REPEATS

    def __call__(self, points: Points) -> Floats:
        keys = [point.tobytes() for point in points]
        new = {key: row for row, key in enumerate(keys) if key not in self._values}
        self._repeats = 0 if new else self._repeats + len(keys)
        if new:
            values = self._evaluate(points[list(new.values())])
            self._values.update(zip(new, values.tolist(), strict=False))  # the run may have ended
        if self.stalled and self._box_size <= 2 * len(self._values):
            self(self._whole_box())  # the rest at most doubles the work, and proves the minimum
        if self.exhausted or self.stalled:
            self._recorder.finished = True
        return np.array([] if self._recorder.finished else [self._values[key] for key in keys])

    def _whole_box(self) -> Points:
        ranges = (
            low + np.arange(int(high - low) + 1) for low, high in zip(*self._bounds, strict=True)
        )
        return np.array(list(itertools.product(*ranges)))
