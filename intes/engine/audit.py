"""Watches the values of a user's function for what would make its minimum misleading."""

import math
import warnings

from intes.arrays import Floats, Points
from intes.engine.evaluation import Evaluate
from intes.engine.recorder import Recorder
from intes.errors import InputWarning
from intes.inputs.variables import Variables
from intes.kernels.quadratic import INFEASIBLE

_REMEMBERED = 2**14  # points; a search repeats only recent ones
# A batch's sums may round differently from call to call: by this share of a value, or of the first.
_ROUNDING, _CANCELLATION = 1e-6, 1e-13
_LAST_EXACT_INTEGER = 2.0**53


class Audit:
    """Wraps an `Evaluate`. It warns of noise at once, and counts ties for `doubt` to report."""

    def __init__(
        self, evaluate: Evaluate, recorder: Recorder, variables: Variables | None = None
    ) -> None:
        self._evaluate, self._recorder, self._variables = evaluate, recorder, variables
        self._values: dict[int, float] = {}  # by the hash of the point
        self._first: float | None = None
        self._noisy = self._varied = False
        self._best, self._sharing = math.nan, 0  # the best value, and how many points have it

    def __call__(self, points: Points) -> Floats:
        told = self._evaluate(points)
        values = (told if told.ndim == 1 else told[:, 0]).tolist()
        if self._first is None:
            self._first = values[0]
        if (best := self._recorder.best_value) != self._best:
            self._best, self._sharing = best, 0
        if len(self._values) > _REMEMBERED:
            self._values.clear()
        for row, value in enumerate(values):
            key = hash(points[row].tobytes())
            if (before := self._values.get(key)) is None:
                self._values[key] = value
                self._sharing += value == best
            elif before != value and not self._noisy:
                self._compare(points[row], before, value)
            if value != self._first:
                self._varied = True
        return told

    def doubt(self, may_be_flat: bool) -> str | None:
        """Why the best point may be no better than others, if there is a reason."""
        best, count = self._recorder.best_value, self._recorder.evaluations
        if self._sharing < 2 or not math.isfinite(best):
            return None
        if abs(best) >= _LAST_EXACT_INTEGER:
            return (
                f"several points tie at {best:g}, where floats lie {math.ulp(best):g} apart, so "
                "the digits that tell them apart may be lost; subtract f's large constant"
            )
        if not (self._varied or may_be_flat):
            ties = f"all {count:,} values tie at {best:g}, so x is x0"
            return f"f is flat wherever it was tried: {ties}"
        return None

    def _compare(self, point: Points, before: float, value: float) -> None:
        scale = abs(first) if abs(first := self._first or 0.0) < INFEASIBLE else 0.0
        close = math.isclose(before, value, rel_tol=_ROUNDING, abs_tol=_CANCELLATION * scale)
        if not close and math.isfinite(before + value):
            self._noisy = True
            where = self._variables.decode(point) if self._variables else point.tolist()
            warnings.warn(
                f"f is noisy: it gave {before:g} and then {value:g} at {where}. `fun` is "
                "its luckiest draw, so evaluate x again, or let f average several draws",
                InputWarning,
                stacklevel=5,
            )
