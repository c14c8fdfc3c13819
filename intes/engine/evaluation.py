"""Evaluates and records points, and gives each strategy what it can use of the outcome."""

from collections.abc import Callable, Iterable, Iterator
from enum import Enum, auto
from typing import Any, Self

import numpy as np

from intes.arrays import Floats, Mask, Points
from intes.engine.recorder import Recorder
from intes.feasibility import ExplicitConstraints, ranked_last, tolerated
from intes.problems.compiled import Quadratic
from intes.problems.failures import Failed
from intes.problems.objective import Objective

# Takes points in order until the run ends, and returns their values, to be minimised. If any
# constraints are wanted, it returns a table instead: the values, then a column per constraint.
Evaluate = Callable[[Points], Floats]
# Calls `Objective.call` on each item of a list. As calls finish, in any order, it yields what they
# returned by their places in the list.
Mapper = Callable[[list[Points]], Iterable[dict[int, Any]]]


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
    """A `mapper` gets single points, so that of a vectorized objective must be `in_batches`."""
    if isinstance(objective, Quadratic):
        return _compiled(objective, recorder, wanted)
    box = _BlackBox(objective, recorder, mapper, wanted)
    return box.all_at_once if objective.vectorized and not mapper else box.one_by_one


def in_batches(objective: Objective, mapper: Mapper) -> Mapper:
    """A mapper of single points, from one that calls a vectorized objective on batches.

    If a batch fails, each of its points is tried alone, so that only the points that cause it fail.
    """

    def call(points: list[Points]) -> Iterator[dict[int, Any]]:
        returned = next(in_order(mapper([np.array(points)])))
        if not isinstance(returned, Failed):
            evaluated = objective.read(returned, len(points))
            yield {row: evaluated.at(row) for row in range(len(points))}
        elif len(points) == 1:
            yield {0: returned}
        else:
            for row, point in enumerate(points):
                yield {row: next(call([point]))[0]}

    return call


def in_order(finished: Iterable[dict[int, Any]]) -> Iterator[Any]:
    """What a mapper yields, item by item in the order of its list."""
    early: dict[int, Any] = {}
    place = 0
    for returned in finished:
        early |= returned
        while place in early:
            yield early.pop(place)
            place += 1


def _compiled(f: Quadratic, recorder: Recorder, wanted: WantedConstraints) -> Evaluate:
    if (rows := f.rows) is None or not wanted.any_of(f):
        return lambda points: recorder.score(f, points)
    own = f.copy()  # evaluating writes to it, and other threads may hold f

    def with_rows(points: Points) -> Floats:
        scored = points[: len(recorder.score(f, points))]
        return _table(own.evaluate(scored), rows.overshoots(scored), rows, wanted)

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
        self._told_width: int | None = None

    def all_at_once(self, points: Points) -> Floats:
        points = points[: self._recorder.left]
        returned = self._objective.call(points.copy())
        values, overshoots = self._record(points, returned, self._of_rows(points))
        return self._told(values, {0: overshoots})

    def one_by_one(self, points: Points) -> Floats:
        objective, recorder, values, seen = self._objective, self._recorder, [], {}
        of_rows, watch = self._of_rows(points), recorder.noise_watch
        returns = self._mapper and in_order(self._mapper(list(points[: recorder.left].copy())))
        for row in range(len(points)):
            point = points[row]
            returned = next(returns) if returns else objective.call(point.copy())
            if (value := objective.plain_cost(returned)) is not None:
                recorder.note(point, value)
                if watch and watch.active:
                    watch.note(point, value)
            else:
                own_rows = None if of_rows is None else of_rows[row : row + 1]
                (value,), seen[row] = self._record(point[None], returned, own_rows)
            values.append(value)
            if recorder.finished:
                break
        return self._told(np.array(values), seen)

    def _of_rows(self, points: Points) -> Floats | None:
        rows = self._objective.rows
        return None if rows is None else rows.overshoots(points)

    def _record(
        self, points: Points, returned: Any, of_rows: Floats | None
    ) -> tuple[Floats, Floats | None]:
        """Record one call. Returns the costs and, if they are known, all the overshoots."""
        objective, recorder = self._objective, self._recorder
        returned_constraints = objective.returns_constraints
        costs, own = objective.outcome(returned, len(points))
        if (watch := recorder.noise_watch) and watch.active:
            watch.note_all(points, costs, own)
        if not objective.constrained:
            recorder.record(points, costs)
            return costs, None
        if objective.returns_constraints and not returned_constraints:
            recorder.expect_more_constraints()
        if own is None:
            recorder.record(points, costs, np.full(len(points), np.inf))
            return costs, None
        overshoots, units = tolerated(own.amounts), own.units
        if objective.rows is not None and of_rows is not None:
            overshoots = np.hstack([of_rows, overshoots])
            units = np.append(objective.rows.side_units, units)
        recorder.record(points, costs, (overshoots * units).max(axis=1, initial=0))
        if own.units.size:
            recorder.tolerance_audit.note(points, costs, own, recorder.log.best_point)
        return costs, overshoots

    def _told(self, values: Floats, seen: dict[int, Floats | None]) -> Floats:
        """What the strategy is told. `seen` holds the overshoots of each call, by its first row."""
        if not self._objective.constrained:
            return values
        known = {row: table for row, table in seen.items() if table is not None and table.size}
        if not known:
            unknown = any(table is None for table in seen.values())
            return np.full(len(values), np.inf) if unknown else values
        overshoots = np.full((len(values), max(t.shape[1] for t in known.values())), np.inf)
        for row, table in known.items():
            overshoots[row : row + len(table), : table.shape[1]] = table
        told = _table(values, overshoots, self._objective.rows, self._wanted)
        return told if told.ndim == 1 else self._with_constant_width(told)

    def _with_constant_width(self, told: Floats) -> Floats:
        """Strategies need a constant number of constraints, so any that turn up late join the last.

        That happens if the objective returns some beside others, and was undefined at first.
        """
        width = self._told_width = self._told_width or told.shape[1]
        told[:, width - 1] = told[:, width - 1 :].max(axis=1)
        return told[:, :width]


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
