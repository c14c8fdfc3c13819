"""Runs a strategy on an objective until the budget is used or the target is reached."""

from collections.abc import Callable
from contextlib import closing, nullcontext
from dataclasses import replace
from functools import partial

import numpy as np

from intes.engine.evaluation import Evaluate, Mapper, WantedConstraints, evaluator
from intes.engine.recorder import Recorder
from intes.engine.trace import Trace
from intes.errors import InputError
from intes.inputs.values import parse_integer
from intes.kernels.compiling.calling import Caller
from intes.problems.compiled import Quadratic
from intes.problems.objective import Objective
from intes.strategies.base import AskTell, Strategy

MAX_BUDGET = 2**31 - 1  # ioh writes larger counts as negative numbers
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
    tolerance: float = 0.0,
) -> Trace:
    """One run. A value within `tolerance` of the target is recorded as the target."""
    dtype = strategy.space.dtype if isinstance(strategy, Strategy) else np.int64
    recorder = Recorder(dimension, budget, target, objective.maximize, tolerance, dtype)
    run_to_end(strategy, objective, recorder)
    return recorder.trace()


def with_failures(trace: Trace, objective: Objective | Quadratic) -> Trace:
    """The trace, with the objective's count of failed evaluations and their first traceback."""
    if not isinstance(objective, Objective):
        return trace
    count, first = objective.failures.count, objective.failures.first_traceback
    return replace(trace, failed_evaluations=count, first_traceback=first)


def run_to_end(
    strategy: AskTell,
    objective: Objective | Quadratic,
    recorder: Recorder,
    mapper: Mapper | None = None,
) -> None:
    """Search until the recorder is finished, in compiled code where there is any."""
    wanted = WantedConstraints.by(strategy)
    evaluate = evaluator(objective, recorder, mapper, wanted)
    compiled = _compiled_loop(strategy, objective, recorder, wanted)
    with closing(strategy) if isinstance(strategy, Strategy) else nullcontext():
        while not recorder.finished:
            if compiled and compiled():
                recorder.sample_step_size(strategy)
            else:
                advance(strategy, evaluate, recorder)


def advance(strategy: AskTell, evaluate: Evaluate, recorder: Recorder) -> None:
    """One generation: ask, evaluate and, unless that ended the run, tell."""
    told = evaluate(strategy.ask())
    if not recorder.finished:
        if told.ndim == 1:
            strategy.tell(told)
        else:
            strategy.tell(told[:, 0], told[:, 1:])
    recorder.sample_step_size(strategy)


def _compiled_loop(
    strategy: AskTell, f: Objective | Quadratic, recorder: Recorder, wanted: WantedConstraints
) -> Callable[[], bool] | None:
    if not (isinstance(f, Quadratic) and isinstance(strategy, Strategy)) or wanted.any_of(f):
        return None
    call = Caller()

    def run(loop: Callable[..., None], state: object, batch: int) -> int:
        before, form = recorder.evaluations, recorder.form_of(f)
        until = min(recorder.next_sample, before + _SLICE)
        recorder.make_room(until - before + batch)
        call(loop, state, form, recorder.log, until)
        recorder.catch_up()
        return recorder.evaluations - before

    # Only a class's own loop counts: a subclass may have changed how it proposes or learns.
    return partial(strategy.run_compiled, run) if "run_compiled" in vars(type(strategy)) else None
