"""Notices that a user's function, or one of its constraints, gives different values at a point."""

import math
import statistics
from collections import deque
from collections.abc import Iterable, Sequence

import numpy as np

from intes.arrays import Floats, Points
from intes.engine.trace import Trace
from intes.feasibility import Overshoots, tolerated
from intes.inputs.variables import Variables, described

_REMEMBERED = 2**14  # points; a search repeats only recent ones
_FEWEST_TYPICAL, _MOST_TYPICAL = 10, 32  # points that show how large values are, and how they vary
_COORDINATES_SHOWN = 10

# Sums round differently from call to call if threads or batches change their order. The error is at
# most these shares of the value, in double and in single precision.
_DOUBLE, _SINGLE = 1e-12, 1e-6
_CANCELLED = 1e-14  # where terms cancel at the optimum, it is this share of the first values
_HARMLESS = 1e-4  # a share of the values' range. Beyond it, noise on a constant is still noise
_VISIBLE = 1e-2  # a share of f's smallest values. Beyond it, noise beside a penalty is still noise
_APART = 10  # values within this many times a difference may be roundings of one value


class NoiseWatch:
    """Compares each evaluation with an earlier one at the same point, and calls nothing itself.

    Undefined and infinite numbers are not compared: a simulation that fails now and then need not
    be noisy. The watch ends with its first `evidence`, or after `most` evaluations.
    """

    def __init__(
        self, variables: Variables | None = None, maximize: bool = False, most: float = math.inf
    ) -> None:
        self.evidence: str | None = None  # a clause that names the point and its two values
        self._variables, self._sign, self._left = variables, -1.0 if maximize else 1.0, most
        self._seen: dict[int, tuple[float, ...]] = {}  # by the hash of the point
        # The numbers at the first points, and at the latest ones.
        self._first: list[Sequence[float]] = []
        self._latest: deque[Sequence[float]] = deque(maxlen=_MOST_TYPICAL)

    @property
    def active(self) -> bool:
        return self._left > 0

    def note(self, point: Points, cost: float, *overshoots: float) -> None:
        """Take in a value to be minimised, and how far the point lies beyond each constraint.

        A finite value without any `overshoots` says that the point was feasible.
        """
        self._left -= 1
        if len(self._seen) > _REMEMBERED:
            self._seen.clear()
        key, numbers = hash(point.tobytes()), (cost, *overshoots)
        if (before := self._seen.get(key)) is None:
            self._seen[key] = numbers
            self.note_typical(*numbers)
        elif before != numbers and not self.evidence:
            self._compare(point, before, numbers)
            if math.isfinite(cost) and (not math.isfinite(before[0]) or len(before) == 1):
                self._seen[key] = numbers  # these tell more

    def note_all(self, points: Iterable[Points], costs: Floats, seen: Overshoots | None) -> None:
        table = costs[:, None] if seen is None else np.column_stack([costs, seen.amounts])
        for point, numbers in zip(points, table.tolist(), strict=True):
            self.note(point, *numbers)

    def note_run(self, trace: Trace) -> None:
        """Take in a finished run's best value. As the luckiest, it is the least likely to recur."""
        for cost in (self._sign * trace.best_values[:-1]).tolist():
            self.note_typical(cost)
        self.note(trace.best_point, self._sign * trace.best_value)

    def note_typical(self, *numbers: float) -> None:
        """Take in the cost and overshoots at another point, to tell noise from rounding."""
        self._latest.append(numbers)
        if len(self._first) < _MOST_TYPICAL:
            self._first.append(numbers)

    def _compare(self, point: Points, before: Sequence[float], now: Sequence[float]) -> None:
        if self._is_noise(0, before[0], now[0]):
            values = _told_apart(self._sign * before[0] + 0.0, self._sign * now[0] + 0.0)
            self._found(point, "it gave {} and then {}".format(*values))
        elif math.isfinite(before[0]) and len(before) == 1:
            broken = (np.flatnonzero(tolerated(np.array(now[1:])) > 0) + 1).tolist()
            if any(self._is_noise(column, now[column], 0.0) for column in broken):
                self._found(point, "a constraint was met once and broken once")
        elif len(before) == len(now) and any(
            self._is_noise(column, before[column], now[column]) for column in range(1, len(now))
        ):
            self._found(point, "a constraint gave two different values")

    def _is_noise(self, column: int, one: float, other: float) -> bool:
        """Whether two values of f, which is column 0, or of a constraint differ beyond rounding.

        A value near zero may be a difference of large sums, whose size only other points show. The
        latest points count most, since a search often starts at values far above its noise.
        """
        if not 0 < (difference := abs(one - other)) < math.inf:
            return False
        first, latest = _distinct(self._first, column), _distinct(self._latest, column)
        size = max(abs(one), _median_size(latest))
        if difference <= max(_DOUBLE * size, _CANCELLED * _median_size(first)):
            return False
        if column == 0:  # most of the latest values may be penalties, which say nothing of rounding
            apart = (abs(value) for value in latest if abs(value - one) > _APART * difference)
            if difference > _VISIBLE * max(abs(one), min(apart, default=math.inf)):
                return True
        variation = max(first) - min(first) if len(first) >= _FEWEST_TYPICAL else math.inf
        return difference > min(_SINGLE * size, _HARMLESS * variation)

    def _found(self, point: Points, what: str) -> None:
        if self._variables:
            where = described(self._variables.decode(point))
        else:
            more = ", ..." * (len(point) > _COORDINATES_SHOWN)
            where = f"[{', '.join(map(str, point[:_COORDINATES_SHOWN].tolist()))}{more}]"
        self.evidence, self._left = f"{what} at {where}", 0


def _distinct(rows: Iterable[Sequence[float]], column: int) -> set[float]:
    """The finite numbers in a column. A penalty that many points share counts once."""
    return {row[column] for row in rows if column < len(row) and math.isfinite(row[column])}


def _median_size(numbers: set[float]) -> float:
    return statistics.median(map(abs, numbers)) if numbers else 0.0


def _told_apart(first: float, second: float) -> tuple[str, str]:
    """Two different numbers, with as many digits as it takes to see that."""
    texts = ((f"{first:.{digits}g}", f"{second:.{digits}g}") for digits in range(6, 18))
    return next(pair for pair in texts if pair[0] != pair[1])
