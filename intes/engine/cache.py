"""Remembers values, so that no point is evaluated twice."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from intes.arrays import Floats, Points
from intes.engine.evaluation import Evaluate
from intes.engine.recorder import Recorder
from intes.inputs.variables import Variables
from intes.space import Space

MAX_REPEATS = 10_000  # known points in a row, after which no new one is expected


def key_of(point: Points) -> bytes:
    return (point + 0).tobytes()  # adding 0 turns -0.0 into 0.0


def box_size(variables: Variables) -> float:
    """How many points lie within the bounds, as far as any budget could tell."""
    sizes = (math.inf if kind.values is None else len(kind.values) for kind in variables.kinds)
    return math.prod([size for size in sizes if size > 1][:64])  # no budget is 2^64


class Cache:
    """Evaluates only new points. Those alone are recorded, and count against the budget.

    Points are the same if their `variables` have the same values.
    """

    def __init__(
        self,
        evaluate: Evaluate,
        recorder: Recorder,
        space: Space,
        variables: Variables | None = None,
    ) -> None:
        self._evaluate, self._recorder = evaluate, recorder
        self._variables = variables or Variables.numbered(space.bounds, space.integer)
        self._told: dict[bytes, Any] = {}
        self._width: int | None = None  # of what the strategy is told, once that is a table
        self._repeats = 0
        self._box_size = box_size(self._variables)

    @property
    def exhausted(self) -> bool:
        return len(self._told) == self._box_size

    @property
    def stalled(self) -> bool:
        return self._repeats >= MAX_REPEATS

    def __call__(self, points: Points) -> Floats:
        points = self._variables.canonical(points)
        keys = list(map(key_of, points))
        new = {key: row for row, key in enumerate(keys) if key not in self._told}
        self._repeats = 0 if new else self._repeats + len(keys)
        if new:
            fresh = points[list(new.values())]
            self.remember(fresh, self._evaluate(fresh))
        if self.stalled and self._box_size <= 2 * len(self._told):
            self(self._whole_box())  # the rest at most doubles the work, and proves the minimum
        if self.exhausted or self.stalled:
            self._recorder.finished = True
        return np.array([] if self._recorder.finished else list(map(self._recalled, keys)))

    def remember(self, points: Points, told: Floats) -> None:
        """Take in what an `Evaluate` gave. The run may have ended before the last point."""
        self._told.update(zip(map(key_of, points), told.tolist(), strict=False))
        if told.ndim == 2:
            self._width = told.shape[1]

    def _recalled(self, key: bytes) -> Any:
        """A point that was undefined before the constraints were known breaks them all."""
        told = self._told[key]
        if self._width is None:
            return told
        row = told if isinstance(told, list) else [told]
        return row + [math.inf] * (self._width - len(row))

    def _whole_box(self) -> Points:
        axes: list[Sequence[float]] = [
            list(map(kind.coordinate, kind.values or ())) for kind in self._variables.kinds
        ]
        return np.array(list(itertools.product(*axes)), self._variables.bounds[0].dtype)
