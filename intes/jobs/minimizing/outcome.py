"""Turns the state of a search into scipy's `OptimizeResult`, with its status and message."""

import contextlib
import math
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from intes.arrays import Floats, Points
from intes.engine.audit import Audit
from intes.engine.cache import MAX_REPEATS, Cache
from intes.engine.recorder import Recorder
from intes.engine.search import with_failures
from intes.engine.trace import Estimate, Trace
from intes.errors import InputWarning
from intes.feasibility import doubt_about
from intes.inputs.variables import Variables
from intes.problems.compiled import Quadratic
from intes.problems.failures import Failures, cause_in
from intes.problems.objective import Objective
from intes.space import LIMIT
from intes.strategies.third_party.base import ThirdPartyOptimiser

SUCCESS, FAILURE, ERROR, STOPPED = 0, 1, 2, 99  # the last is scipy's, for a callback


@dataclass
class Outcome:
    """What `minimize` knows of its search, from which it makes a result at any time."""

    recorder: Recorder
    objective: Objective | Quadratic
    target: float | None
    widths: Floats  # of the search in each coordinate
    variables: Variables | None = None
    audit: Audit | None = None
    cache: Cache | None = None
    third_party: ThirdPartyOptimiser[Any] | None = None  # the strategy, if it is one of those
    stopped: bool = False
    estimate: Estimate | None = None  # of a noisy search, once it has ended

    def so_far(self, **more: object) -> OptimizeResult:
        point, fun = self._point, self.recorder.kept_value
        if self.estimate:
            fun, more["fun_se"] = self.estimate.value, self.estimate.standard_error
        x = self.variables.decode(point) if self.variables else point.copy()
        if (failures := self._failures) is not None:
            more |= {"failures": failures.count, "traceback": failures.first_traceback}
        return OptimizeResult(x=x, fun=fun, maxcv=self._maxcv(), nfev=self._nfev, **more)  # type: ignore[call-arg]

    def result(self) -> OptimizeResult:
        (status, message), trace = self._status(), self._trace()
        if (first := trace.first_traceback) is not None:
            failed = f"{trace.failed_evaluations:,} of {self._nfev:,} evaluations failed"
            message += f"; {failed}, the first with {cause_in(first)}"
        if self.estimate and self.estimate.undefined:
            message += f"; f was undefined in {self.estimate.undefined:,} of the replications"
        # With constraints, a constant f is the usual way to ask for any feasible point.
        if self.audit and (doubt := self.audit.doubt(may_be_flat=self.objective.constrained)):
            message += f"; {doubt}"
            warnings.warn(doubt, InputWarning, stacklevel=3)
        if doubt := self._doubt_of_feasibility():
            message += f"; {doubt}"
            warnings.warn(doubt, InputWarning, stacklevel=3)
        return self.so_far(success=status == SUCCESS, status=status, message=message, trace=trace)

    def attach_to(self, error: BaseException) -> None:
        """Give the exception the result so far, and a note that shows it in the traceback."""
        self.recorder.catch_up()
        if self.recorder.evaluations:
            message, trace = f"ended by {type(error).__name__}", self._trace()
            result = self.so_far(success=False, status=ERROR, message=message, trace=trace)
            missed = f", which misses a constraint by {trace.violation:g}" * bool(trace.violation)
            x = result.x if self.variables else result.x.tolist()
            with contextlib.suppress(AttributeError):  # a frozen exception takes no attribute
                error.result = result  # type: ignore[attr-defined]
                error.add_note(
                    f"The best of {trace.evaluations:,} evaluations was {result.fun!r}, "
                    f"at x = {x}{missed}. This exception's `result` holds it."
                )

    @property
    def _point(self) -> Points:
        return self.estimate.point if self.estimate else self.recorder.log.best_point

    @property
    def _nfev(self) -> int:
        counter = self.objective if isinstance(self.objective, Objective) else self.recorder
        return counter.evaluations

    @property
    def _failures(self) -> Failures | None:
        """The failed evaluations, if the caller skips them or the history holds any."""
        if not isinstance(objective := self.objective, Objective):
            return None
        return objective.failures if objective.skip_errors or objective.failures.count else None

    def _trace(self) -> Trace:
        return with_failures(self.recorder.trace(), self.objective)

    def _maxcv(self) -> float:
        """The largest violation at the best point, even if that is within the tolerance."""
        recorder, rows = self.recorder, self.objective.rows
        explicit = rows.violations(self._point).max() if rows else 0.0
        if self.estimate:
            return max(self.estimate.violation, float(explicit))
        return max(recorder.violation, recorder.tolerance_audit.largest_miss, float(explicit))

    def _doubt_of_feasibility(self) -> str | None:
        x, rows = self.recorder.log.best_point, self.objective.rows
        if self.recorder.violation or self.estimate:
            return None
        explicit = doubt_about(rows, x, self.widths) if rows else None
        return explicit or self.recorder.tolerance_audit.doubt()

    def _status(self) -> tuple[int, str]:
        best, point, violation = self.recorder.best_value, self._point, self.recorder.violation
        if estimate := self.estimate:
            best, violation = estimate.cost(1.0), estimate.violation
        if -math.inf in (best, self.recorder.best_value):
            return FAILURE, "f returned -inf, which is no minimum"
        wraps = point.dtype == np.int64 and not self.variables
        wraps = wraps and np.square(point, dtype=np.float64).sum() >= 2**63
        if -(2**63) <= best < -(2**53) and wraps:
            advice = "give bounds, or compute with x.astype(float)"
            return FAILURE, f"f seems to overflow int64 at x; {advice}"
        if self.target is not None and best <= self.target:
            return SUCCESS, "reached the target"
        if self.stopped and not self.recorder.finished:
            return STOPPED, "the callback stopped the search"
        if violation:
            missed = f"no point met the constraints, and x misses one by {violation:g}"
            if estimate:
                missed = f"on average, x misses a constraint by {violation:g}"
            return FAILURE, f"{self._ending()}; {missed}"
        if best == math.inf:
            which = "the mean at x is" if estimate else "every value was"
            return FAILURE, f"{self._ending()}; {which} undefined or infinite"
        if (at_limit := np.abs(point) >= 0.99 * LIMIT).any():  # rounding in f may stop it short
            where = f"coordinate {at_limit.argmax() + 1} has reached ±2^52, the limit of any search"
            return FAILURE, f"f seems unbounded and may have no minimum: {where}; give bounds"
        if self.third_party and (ends := self.third_party.at_end_of_reach(point)).size:
            where = f"coordinate {ends[0] + 1} has gone as far from x0 as this strategy can"
            return FAILURE, f"f seems unbounded, or its minimum is far away: {where}"
        return SUCCESS if self.target is None else FAILURE, self._ending()

    def _ending(self) -> str:
        if self.cache and self.cache.exhausted:
            return "evaluated every point within the bounds"
        if self.cache and self.cache.stalled:
            return f"found no new point in {MAX_REPEATS:,} tries"
        late = self.recorder.left and self.recorder.overdue
        return "reached max_time" if late else "used the whole budget"
