"""Runs a strategy on an objective until the budget is used or the target is reached."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from intes.arrays import Floats, Ints
from intes.engine.recorder import Recorder
from intes.engine.trace import Trace
from intes.errors import InputError
from intes.inputs.values import parse_integer
from intes.kernels.loops import climb, evolve
from intes.problems.compiled import Quadratic
from intes.problems.objective import Objective
from intes.strategies.base import AskTell
from intes.strategies.paper.correlated import Correlated
from intes.strategies.paper.one_plus_one import OnePlusOne
from intes.strategies.paper.uncorrelated import Uncorrelated

Evaluate = Callable[[Ints], Floats]
Mapper = Callable[[list[Ints]], Iterable[Any]]

MAX_BUDGET = 2**31 - 1  # ioh writes larger counts as negative numbers

# By exact type: a subclass may have changed ask or tell.
_COMPILED_LOOPS: dict[type, Callable[..., None]] = {
    OnePlusOne: climb,
    Uncorrelated: evolve,
    Correlated: evolve,
}
_SLICE = 20_000  # evaluations per compiled call: it bounds the log's spare room


def parse_budget(value: object) -> int:
    if not 1 <= (budget := parse_integer(value)) <= MAX_BUDGET:
        raise InputError(f"the budget must be from 1 to 2^31 - 1, got {budget:.10g}")
    return budget


def search(
    strategy: AskTell,
    objective: Objective | Quadratic,
    dimension: int,
    budget: int,
    target: float | None = None,
    first_point: Ints | None = None,
    tolerance: float = 0.0,
) -> Trace:
    """One run. `first_point`, if given, is evaluated before the strategy's own points.

    A value within `tolerance` of the target is recorded as the target.
    """
    recorder = Recorder(dimension, budget, target, objective.maximize, tolerance)
    if first_point is not None:
        evaluator(objective, recorder)(first_point[None])
    pursue(strategy, objective, recorder)
    return recorder.trace()


def pursue(strategy: AskTell, objective: Objective | Quadratic, recorder: Recorder) -> None:
    """Search until the recorder is finished, in compiled code where there is any."""
    compiled = isinstance(objective, Quadratic) and type(strategy) in _COMPILED_LOOPS
    evaluate = evaluator(objective, recorder)
    while not recorder.finished:
        if compiled:
            _advance_compiled(strategy, objective, recorder)
        else:
            advance(strategy, evaluate, recorder)


def advance(strategy: AskTell, evaluate: Evaluate, recorder: Recorder) -> None:
    """One generation: ask, evaluate and, unless that ended the run, tell."""
    values = evaluate(strategy.ask())
    if not recorder.finished:
        strategy.tell(values)
    recorder.sample_step_size(strategy)


def evaluator(
    objective: Objective | Quadratic, recorder: Recorder, mapper: Mapper | None = None
) -> Evaluate:
    """A function that evaluates and records points in order, until the run ends. It returns their
    values, to be minimised. `mapper` calls the objective's function on many points at once."""
    if isinstance(objective, Quadratic):
        return lambda points: recorder.score(objective, points)

    def all_at_once(points: Ints) -> Floats:
        values = objective.evaluate(points[: recorder.left], -np.inf)
        recorder.record(points, values)
        return values

    def one_by_one(points: Ints) -> Floats:
        values = np.empty(len(points))
        returned = mapper and iter(mapper(list(points[: recorder.left].copy())))
        for row in range(len(points)):
            point = points[row]
            value = objective.cost(next(returned) if returned else objective.function(point.copy()))
            values[row] = value
            recorder.note(point, value)
            if recorder.finished:
                return values[: row + 1]
        return values

    return all_at_once if objective.vectorized else one_by_one


def _advance_compiled(strategy: Any, objective: Any, recorder: Recorder) -> None:
    until = min(recorder.next_sample, recorder.evaluations + _SLICE)
    recorder.make_room(until - recorder.evaluations + len(strategy.state.points))
    _COMPILED_LOOPS[type(strategy)](strategy.state, objective.form, recorder.log, until)
    recorder.catch_up()
    recorder.sample_step_size(strategy)
