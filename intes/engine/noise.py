"""Notices that a user's function, or one of its constraints, gives different values at a point."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from intes.arrays import Floats, Points
from intes.engine.trace import Trace
from intes.feasibility import Overshoots
from intes.inputs.variables import Variables, described

_REMEMBERED = 2**14  # points; a search repeats only recent ones
_FEWEST_TYPICAL, _MOST_TYPICAL = 10, 32  # values that show how large f is, and how much it varies
_COORDINATES_SHOWN = 10

# Sums round differently from call to call if threads or batches change their order. The error is at
# most these shares of the value, in double and in single precision.
_DOUBLE, _SINGLE = 1e-12, 1e-6
_CANCELLATION = 1e-13  # where large terms cancel, it is this share of a typical value
_HARMLESS = 1e-4  # a share of f's variation. Beyond it, noise on a large constant is still noise
_TINY = 1e-6  # no larger difference is put down to cancellation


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
        self._typical: list[float] = []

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
            if len(self._typical) < _MOST_TYPICAL:
                self.note_typical([cost])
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
        if len(self._typical) < _MOST_TYPICAL:
            self.note_typical((self._sign * trace.best_values).tolist())
        self.note(trace.best_point, self._sign * trace.best_value)

    def note_typical(self, costs: Iterable[float]) -> None:
        """Take in values from other points, by which rounding is told from noise."""
        self._typical += filter(math.isfinite, costs)

    def _compare(self, point: Points, before: Sequence[float], now: Sequence[float]) -> None:
        (first, *limits_before), (second, *limits_now) = before, now
        if math.isfinite(first - second) and not self._is_rounding(first, second):
            values = _told_apart(self._sign * first + 0.0, self._sign * second + 0.0)
            self._found(point, "it gave {} and then {}".format(*values))
        elif math.isfinite(first) and not limits_before:
            if any(_TINY < overshoot < math.inf for overshoot in limits_now):
                self._found(point, "a constraint was met once and broken once")
        elif len(limits_before) == len(limits_now):
            for a, b in zip(limits_before, limits_now, strict=True):
                if math.isfinite(a - b) and not math.isclose(a, b, rel_tol=_SINGLE, abs_tol=_TINY):
                    self._found(point, "a constraint gave two different values")

    def _is_rounding(self, first: float, second: float) -> bool:
        difference, size, typical = abs(first - second), abs(first), self._typical
        cancellation = min(_CANCELLATION * max(map(abs, typical), default=0), _TINY)
        if difference <= max(_DOUBLE * size, cancellation):
            return True
        variation = max(typical) - min(typical) if len(typical) >= _FEWEST_TYPICAL else math.inf
        return difference <= min(_SINGLE * size, _HARMLESS * variation)

    def _found(self, point: Points, what: str) -> None:
        if self._variables:
            where = described(self._variables.decode(point))
        else:
            more = ", ..." * (len(point) > _COORDINATES_SHOWN)
            where = f"[{', '.join(map(str, point[:_COORDINATES_SHOWN].tolist()))}{more}]"
        self.evidence, self._left = f"{what} at {where}", 0


def _told_apart(first: float, second: float) -> tuple[str, str]:
    """Two different numbers, with as many digits as it takes to see that."""
    texts = ((f"{first:.{digits}g}", f"{second:.{digits}g}") for digits in range(6, 18))
    return next(pair for pair in texts if pair[0] != pair[1])
