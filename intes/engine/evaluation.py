"""Evaluates and records points, and gives each strategy what it can use of the outcome."""

from collections.abc import Callable, Iterable, Iterator
from enum import Enum, auto
from typing import Any, Self

import numpy as np

from intes.arrays import Floats, Mask, Points
from intes.engine.recorder import Recorder
from intes.feasibility import ExplicitConstraints, ranked_last, tolerated
from intes.problems.compiled import Quadratic
from intes.problems.objective import Objective

# Takes points in order until the run ends, and returns their values, to be minimised. If any
# constraints are wanted, it returns a table instead: the values, then a column per constraint.
Evaluate = Callable[[Points], Floats]
# Calls `Objective.call` on many points at once.
Mapper = Callable[[list[Points]], Iterable[Any]]


class WantedConstraints(Enum):
    """Which constraints' values a strategy is told. A point that breaks another ranks last."""

    NONE = auto()
    NONLINEAR = auto()  # it reads the linear constraints from the space
    ALL = auto()

    @classmethod
    def by(cls, strategy: object) -> Self:
        if not getattr(strategy, "takes_constraints", False):
            return cls["NONE"]
        return cls["NONLINEAR" if getattr(strategy, "keeps_rows", False) else "ALL"]

    def among(self, linear: Mask) -> Mask:
        """Which constraints are wanted, given which of them are linear."""
        return (
            ~linear
            if self is WantedConstraints.NONLINEAR
            else np.full(len(linear), self is WantedConstraints.ALL)
        )

    def any_of(self, f: Quadratic) -> bool:
        """Whether any constraint of f is wanted. None is if f has a penalty in their place."""
        rows = None if f.form.rows.penalty else f.rows
        return rows is not None and bool(self.among(rows.linear_sides).any())


def evaluator(
    objective: Objective | Quadratic,
    recorder: Recorder,
    mapper: Mapper | None = None,
    wanted: WantedConstraints = WantedConstraints.NONE,
) -> Evaluate:
    if isinstance(objective, Quadratic):
        return _compiled(objective, recorder, wanted)
    box = _BlackBox(objective, recorder, mapper, wanted)
    if objective.constrained:
        return box.with_constraints
    return box.all_at_once if objective.vectorized else box.one_by_one


def _compiled(f: Quadratic, recorder: Recorder, wanted: WantedConstraints) -> Evaluate:
    if (rows := f.rows) is None or not wanted.any_of(f):
        return lambda points: recorder.score(f, points)

    def with_rows(points: Points) -> Floats:
        scored = points[: len(recorder.score(f, points))]
        return _table(f.evaluate(scored), rows.overshoots(scored), rows, wanted)

    return with_rows


class _BlackBox:
    def __init__(
        self,
        objective: Objective,
        recorder: Recorder,
        mapper: Mapper | None,
        wanted: WantedConstraints,
    ) -> None:
        self._objective, self._recorder = objective, recorder
        self._mapper, self._wanted = mapper, wanted

    def all_at_once(self, points: Points) -> Floats:
        points = points[: self._recorder.left]
        values = self._objective.costs(self._objective.function(points.copy()), len(points))
        self._recorder.record(points, values)
        return values

    def one_by_one(self, points: Points) -> Floats:
        objective, recorder, values = self._objective, self._recorder, np.empty(len(points))
        returned = self._mapper and self._calls(points)
        for row in range(len(points)):
            point = points[row]
            value = objective.cost(next(returned) if returned else objective.function(point.copy()))
            values[row] = value
            recorder.note(point, value)
            if recorder.finished:
                return values[: row + 1]
        return values

    def with_constraints(self, points: Points) -> Floats:
        objective, recorder, rows = self._objective, self._recorder, self._objective.rows
        points = points[: recorder.left]
        of_rows = np.empty((len(points), 0)) if rows is None else rows.overshoots(points)
        row_units = np.empty(0) if rows is None else rows.side_units
        size = len(points) if objective.vectorized else 1
        calls = [objective.call(points.copy())] if objective.vectorized else self._calls(points)
        values, overshoots = [], []
        for first, returned in zip(range(0, len(points), size), calls, strict=False):
            part = slice(first, first + size)
            costs, own = objective.outcome(returned, size)
            values.append(costs)
            overshoots.append(np.hstack([of_rows[part], tolerated(own.amounts)]))
            violations = overshoots[-1] * np.append(row_units, own.units)
            recorder.record(points[part], costs, violations.max(axis=1, initial=0))
            if own.units.size:
                recorder.tolerance_audit.note(points[part], costs, own, recorder.log.best_point)
            if recorder.finished:
                break
        return _table(np.concatenate(values), np.concatenate(overshoots), rows, self._wanted)

    def _calls(self, points: Points) -> Iterator[Any]:
        copies = list(points[: self._recorder.left].copy())
        return iter(self._mapper(copies) if self._mapper else map(self._objective.call, copies))


def _table(
    values: Floats, overshoots: Floats, rows: ExplicitConstraints | None, wanted: WantedConstraints
) -> Floats:
    """What the strategy is told. The first columns of `overshoots` belong to `rows`."""
    linear = np.zeros(overshoots.shape[1], bool)
    if rows is not None:
        linear[: len(rows.linear_sides)] = rows.linear_sides
    told = wanted.among(linear)
    values = ranked_last(values, overshoots[:, ~told])
    return np.column_stack([values, overshoots[:, told]]) if told.any() else values
