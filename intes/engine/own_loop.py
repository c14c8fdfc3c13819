"""Runs an optimiser that keeps its own loop, and stops it from inside the problem that it calls."""

import os
import sys
import threading
from collections.abc import Callable
from types import FrameType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from intes.arrays import Floats, Points
from intes.engine.evaluation import Mapper, WantedConstraints, evaluator
from intes.engine.ioh_problem import IohStyleProblem
from intes.engine.recorder import Recorder
from intes.problems.compiled import Quadratic
from intes.problems.objective import Objective
from intes.space import Space
from intes.strategies.own.custom import checked_points, checked_recommendation

IDLE_STARTS = 10  # so many in a row without an evaluation fail the run
_IGNORED_STOPS = 10


class RunOver(BaseException):
    """Unwinds the optimiser. It is no `Exception`, which many optimisers catch and carry on."""


def run_own_loop(
    solve: Callable[[IohStyleProblem], object],
    objective: Objective | Quadratic,
    space: Space,
    recorder: Recorder,
    seed: int,
    mapper: Mapper | None = None,
) -> Points | None:
    """Start `solve` again and again until the recorder is finished.

    Returns the point that it recommended last, if any.
    """
    evaluations = _Evaluations(objective, recorder, space, mapper)
    seeds, idle = np.random.default_rng(seed), 0
    tracer = sys.gettrace()
    while not evaluations.closed:
        before = recorder.evaluations
        own_seed = int(seeds.integers(2**31))
        try:
            solve(
                IohStyleProblem(
                    evaluations.evaluate,
                    space,
                    objective.maximize,
                    recorder.left,
                    own_seed,
                    evaluations.recommend,
                )
            )
        except RunOver:
            pass
        except Exception:
            if not evaluations.closed:  # otherwise it only failed because it was stopped
                raise
        finally:
            sys.settrace(tracer)
        idle = 0 if recorder.evaluations > before else idle + 1
        if idle == IDLE_STARTS and not evaluations.closed:
            raise RuntimeError(f"the algorithm returned {idle} times without evaluating a point")
    if evaluations.error:
        raise evaluations.error
    return evaluations.recommended


class _Evaluations:
    """Evaluates the optimiser's points until the run is finished or an evaluation has raised."""

    def __init__(
        self,
        objective: Objective | Quadratic,
        recorder: Recorder,
        space: Space,
        mapper: Mapper | None,
    ) -> None:
        self._evaluators = {
            each: evaluator(objective, recorder, mapper, each) for each in WantedConstraints
        }
        self._recorder, self._space = recorder, space
        self._lock, self._process, self._stops = threading.Lock(), os.getpid(), 0
        self.error: Exception | None = None
        self.recommended: Points | None = None

    @property
    def closed(self) -> bool:
        return self._recorder.finished or self.error is not None

    def evaluate(self, given: ArrayLike, wanted: WantedConstraints) -> tuple[Points, Floats]:
        if os.getpid() != self._process:
            raise RuntimeError("the problem counts evaluations, so no other process can call it")
        with self._lock:
            if not self.closed:
                try:
                    points = checked_points(given, self._space, "the problem must be given")
                    values = self._evaluators[wanted](points)
                except Exception as error:
                    self.error = error
                if not self.closed:
                    return points, values
        self._force_stop()
        raise RunOver

    def recommend(self, given: ArrayLike) -> None:
        try:
            self.recommended = checked_recommendation(given, self._space, "recommend must be given")
        except TypeError as error:  # raised later, as the optimiser may already be unwinding
            self.error = self.error or error

    def _force_stop(self) -> None:
        self._stops += 1
        if self._stops > _IGNORED_STOPS:
            # A bare `except:` swallows even RunOver. A tracer can raise it inside that clause.
            sys.settrace(lambda *event: None)
            frame: FrameType | None = sys._getframe()
            while frame and frame.f_code is not run_own_loop.__code__:
                frame.f_trace = _raise_at_the_next_line
                frame = frame.f_back


def _raise_at_the_next_line(frame: FrameType, event: str, argument: object) -> Any:
    if event == "line" and frame.f_globals is not globals():
        raise RunOver
    return _raise_at_the_next_line
