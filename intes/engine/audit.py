"""Watches the values of a user's function for what would make its minimum misleading."""

import math
import warnings

from intes.arrays import Floats, Points
from intes.engine.evaluation import Evaluate
from intes.engine.recorder import Recorder
from intes.errors import InputWarning

_LAST_EXACT_INTEGER = 2.0**53


class Audit:
    """Wraps an `Evaluate`. It warns of noise at once, and notes ties for `doubt` to report."""

    def __init__(self, evaluate: Evaluate, recorder: Recorder) -> None:
        self._evaluate, self._recorder = evaluate, recorder
        self._first: float | None = None
        self._warned = self._varied = False
        self._best, self._sharing = math.nan, set[bytes]()  # the best value, and points with it

    def __call__(self, points: Points) -> Floats:
        told = self._evaluate(points)
        values = (told if told.ndim == 1 else told[:, 0]).tolist()
        if self._first is None:
            self._first = values[0]
        if (best := self._recorder.best_value) != self._best:
            self._best, self._sharing = best, set()
        for row, value in enumerate(values):
            if value == best and len(self._sharing) < 2:
                self._sharing.add(points[row].tobytes())
            if value != self._first:
                self._varied = True
        self.warn_of_noise()
        return told

    def warn_of_noise(self) -> None:
        """Warn, once, if the recorder's watch has found noise."""
        watch = self._recorder.noise_watch
        if watch and watch.evidence and not self._warned:
            self._warned = True
            warnings.warn(
                f"f is noisy: {watch.evidence}. `fun` is its luckiest draw. Pass noisy=True, and "
                "no cache, to search for the best mean, or noisy=False if that is only rounding",
                InputWarning,
                stacklevel=5,
            )

    def doubt(self, may_be_flat: bool) -> str | None:
        """Why the best point may be no better than others, if there is a reason."""
        best, count = self._recorder.best_value, self._recorder.evaluations
        if len(self._sharing) < 2 or not math.isfinite(best):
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
