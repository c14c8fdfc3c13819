"""Collects a trace while a run goes on."""

import contextlib
import math
import time
from collections.abc import Iterator
from numbers import Real

import numpy as np
from numpy.typing import DTypeLike

from intes.arrays import Floats, Points
from intes.engine.noise import NoiseWatch
from intes.engine.trace import Trace
from intes.feasibility import ToleranceAudit
from intes.kernels.quadratic import Form
from intes.kernels.recording import (
    BEST,
    EVALUATIONS,
    FINISHED,
    KEPT,
    LAST,
    ROWS,
    VIOLATION,
    Log,
    record,
    score,
)
from intes.problems.compiled import Quadratic
from intes.problems.tracking import new_tracker

_SAMPLES_PER_DECADE = 10
_UNCONSTRAINED = np.empty(0)


class Recorder:
    """Owns the compiled log. It works with values to be minimised, and restores their sign."""

    def __init__(
        self,
        dimension: int,
        budget: int,
        target: float | None,
        maximize: bool,
        tolerance: float = 0.0,
        dtype: DTypeLike = np.int64,
    ) -> None:
        self._sign = -1.0 if maximize else 1.0
        self._samples: list[tuple[int, float]] = []
        self._best = math.inf
        self._given: Quadratic | None = None  # the objective of `form_of`, and this run's copy
        self._own: Quadratic
        self.next_sample = 1
        self.evaluations, self.finished = 0, False
        self.deadline: float | None = None  # on the monotonic clock; the run ends after it
        self.tolerance_audit = ToleranceAudit()
        self.noise_watch: NoiseWatch | None = None  # it is shown the calls of a user's function
        self.log = Log(
            budget=budget,
            target=math.nan if target is None else self._sign * target,
            tolerance=float(tolerance),
            counts=np.zeros(3, np.int64),
            latest=np.full(4, np.inf),
            best_point=np.zeros(dimension, dtype),
            improved_at=np.empty(0, np.int64),
            best_values=np.empty(0),
        )

    @property
    def left(self) -> int:
        return self.log.budget - self.evaluations

    @property
    def best_value(self) -> float:
        return self._sign * self._best + 0.0

    @property
    def kept_value(self) -> float:
        """The value at the best point, even if that is infeasible."""
        value = self._best_in_full() if self._best_is_rounded else float(self.log.latest[KEPT])
        return self._sign * value + 0.0

    @property
    def violation(self) -> float:
        return float(self.log.latest[VIOLATION])

    @property
    def overdue(self) -> bool:
        return self.deadline is not None and time.monotonic() >= self.deadline

    def catch_up(self) -> None:
        """Call this after a kernel has written to the log."""
        self.evaluations = int(self.log.counts[EVALUATIONS])
        self.finished = bool(self.log.counts[FINISHED]) or self.overdue
        self._best = float(self.log.latest[BEST])

    def make_room(self, evaluations: int) -> None:
        """Prepare for this many more evaluations, each of which could be an improvement."""
        log = self.log
        if (needed := log.counts[ROWS] + evaluations) > len(log.improved_at):
            self.log = log._replace(
                improved_at=np.resize(log.improved_at, 2 * needed),
                best_values=np.resize(log.best_values, 2 * needed),
            )

    def record(self, points: Points, values: Floats, violations: Floats = _UNCONSTRAINED) -> None:
        self.make_room(len(values))
        record(self.log, points, values, violations)
        self.catch_up()

    def note(self, point: Points, value: float) -> None:
        """Record one value. Most only need counting, which is quicker here than in a kernel."""
        if value >= self._best and 0 < self.evaluations < self.log.budget - 1:
            self.evaluations += 1
            self.log.counts[EVALUATIONS], self.log.latest[LAST] = self.evaluations, value
            self.finished = self.overdue
        else:
            self.record(point[None], np.array([value]))

    def form_of(self, objective: Quadratic) -> Form:
        """The objective as this run's kernels take it. Call this before reading `log` for them.

        All that changes while it is evaluated belongs to this run, so runs can share an objective.
        """
        if objective is not self._given:
            self._given, self._own = objective, objective.copy()
            self.log = self.log._replace(tracker=new_tracker(objective))
        return self._own.form

    @contextlib.contextmanager
    def without_target(self) -> Iterator[None]:
        """Within this block only the budget ends the run. The target is checked after it."""
        target = self.log.target
        self.log = self.log._replace(target=math.nan)
        try:
            yield
        finally:
            self.log = self.log._replace(target=target)
            self.log.counts[FINISHED] |= self._best <= target
            self.catch_up()

    def expect_more_constraints(self) -> None:
        """The objective turns out to return constraints, so undefined points were infeasible."""
        self.tolerance_audit = ToleranceAudit()
        if self._best == math.inf and not self.violation:
            self.log.latest[VIOLATION] = math.inf

    def score(self, objective: Quadratic, points: Points) -> Floats:
        """Evaluate and record points until the run ends. Returns what the strategy is told."""
        values, before = np.empty(len(points)), self.evaluations
        form = self.form_of(objective)
        self.make_room(len(values))
        score(self.log, form, objective.padded(points), values)
        self.catch_up()
        return values[: self.evaluations - before]

    def sample_step_size(self, strategy: object) -> None:
        """Note the strategy's step size, if it has one and a sample is due."""
        if self.evaluations >= self.next_sample or self.finished:
            self.next_sample = math.ceil(self.evaluations * 10 ** (1 / _SAMPLES_PER_DECADE))
            if isinstance(step_size := getattr(strategy, "step_size", None), Real):
                self._samples.append((self.evaluations, float(step_size)))

    def trace(self) -> Trace:
        log, rows = self.log, self.log.counts[ROWS]
        improved_at, values = log.improved_at[:rows].copy(), log.best_values[:rows]
        if self._best_is_rounded:  # gains that lay within the rounding count as one
            best = self._best_in_full()
            worse = values[:-1][values[:-1] > best]
            improved_at, values = improved_at[: len(worse) + 1], np.append(worse, best)
        return Trace(
            improved_at=improved_at,
            best_values=self._sign * values + 0.0,
            evaluations=int(log.counts[EVALUATIONS]),
            last_value=self._sign * float(log.latest[LAST]) + 0.0,
            best_point=log.best_point.copy(),
            sampled_at=np.array([at for at, _ in self._samples], np.int64),
            step_sizes=np.array([size for _, size in self._samples], np.float64),
            violation=self.violation,
        )

    @property
    def _best_is_rounded(self) -> bool:
        """Whether the best value may differ from a full evaluation. One at the target does not."""
        tracker, best = self.log.tracker, self.log.latest[BEST]
        rounds = tracker is not None and not tracker.exact
        return rounds and math.isfinite(best) and not best <= self.log.target

    def _best_in_full(self) -> float:
        return float(self._own.evaluate(self.log.best_point[None])[0])
