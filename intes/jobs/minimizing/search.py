"""The search of one call of `minimize`, with its cache, history, workers and callback."""

import contextlib
import math
from collections.abc import Callable, Iterable
from typing import Any

from scipy.optimize import OptimizeResult

from intes.arrays import Points
from intes.engine.audit import Audit
from intes.engine.cache import Cache
from intes.engine.evaluation import Evaluate, Mapper, WantedConstraints, evaluator
from intes.engine.parallel import mapping
from intes.engine.recorder import Recorder
from intes.engine.search import advance, run_to_end
from intes.engine.watching import as_stop_test, progress_bar
from intes.inputs.history.file import HistoryFile
from intes.jobs.minimizing.domain import Domain
from intes.jobs.minimizing.history import History
from intes.jobs.minimizing.outcome import Outcome
from intes.kernels.compiling.jit import on_first_compilation
from intes.problems.compiled import Quadratic
from intes.problems.objective import Objective
from intes.strategies.base import Strategy
from intes.strategies.registry import BuiltinStrategy
from intes.strategies.third_party.base import ThirdPartyOptimiser

StopTest = Callable[[OptimizeResult], bool]


class Minimisation:
    """Sets up the strategy and the recorder, where a history says to, and then runs the search."""

    def __init__(
        self,
        objective: Objective | Quadratic,
        domain: Domain,
        strategy: BuiltinStrategy,
        seed: int | None,
        budget: int,
        target: float | None,
        deadline: float | None,
        file: HistoryFile | None,
    ) -> None:
        self._objective, self._domain, self._deadline = objective, domain, deadline
        self._history, self._start = None, domain.x0

        def new_strategy(start: Points | None) -> Strategy[Any]:
            return strategy.create(domain.space_from(start), seed)

        if file and isinstance(objective, Objective):
            self._history, left = History(file, objective, domain.columns), budget - file.unusable
            replays = seed is not None and len(file.entries) <= left
            self._start = self._history.find_start(domain.x0, new_strategy if replays else None)
            budget = max(left, len(file.entries), 1)
        self._strategy = new_strategy(self._start)
        space = domain.space_from(self._start)
        # Nothing can beat -inf, so it ends the search even without a target.
        end = -math.inf if target is None else target
        self._recorder = Recorder(space.dimension, budget, end, False, dtype=space.dtype)
        self._outcome = Outcome(self._recorder, objective, target, space.widths, domain.variables)
        if isinstance(self._strategy, ThirdPartyOptimiser):
            self._outcome.third_party = self._strategy

    def run(
        self, cache: bool, workers: object, callback: Callable[..., object] | None, progress: bool
    ) -> Outcome:
        objective, recorder, history = self._objective, self._recorder, self._history
        wants_to_stop = None if callback is None else as_stop_test(callback, recorder.log.budget)
        called = objective if isinstance(objective, Objective) else Objective(objective)
        needs_mapper = history is not None or (called.skip_errors and called.vectorized)
        try:
            with (
                on_first_compilation(),
                contextlib.closing(self._strategy),
                mapping(called, workers, always=needs_mapper) as mapper,
                progress_bar(recorder) if progress else contextlib.nullcontext(),
            ):
                self._search(self._evaluator(mapper, cache), wants_to_stop)
            called.failures.check(called.evaluations)
        except BaseException as error:
            if history and called.failures.gave_up:
                history.file.retract_failures()
            self._outcome.attach_to(error)
            raise
        return self._outcome

    def _evaluator(self, mapper: Mapper | None, cache: bool) -> Evaluate:
        objective, recorder, history = self._objective, self._recorder, self._history
        variables, wanted = self._domain.variables, WantedConstraints.by(self._strategy)
        if history and mapper:
            mapper = history.around(self._starting_the_clock(mapper))
        else:
            recorder.deadline = self._deadline
        evaluate = evaluator(objective, recorder, mapper, wanted)
        if isinstance(objective, Objective):
            evaluate = self._outcome.audit = Audit(evaluate, recorder, variables)
        if not (cache or history):
            return evaluate
        self._outcome.cache = Cache(evaluate, recorder, self._domain.space, variables)
        if history:
            history.load(recorder, self._outcome.cache, wanted)
        return self._outcome.cache

    def _search(self, evaluate: Evaluate, wants_to_stop: StopTest | None) -> None:
        recorder, outcome = self._recorder, self._outcome
        if self._start is not None and not recorder.finished:
            evaluate(self._start[None])
        if isinstance(self._objective, Quadratic) and not (outcome.cache or wants_to_stop):
            run_to_end(self._strategy, self._objective, recorder)
        while not (recorder.finished or outcome.stopped):
            advance(self._strategy, evaluate, recorder)
            outcome.stopped = wants_to_stop is not None and wants_to_stop(outcome.so_far())

    def _starting_the_clock(self, mapper: Mapper) -> Mapper:
        """Enforce `max_time` only from the first call on: a cut replay would lose the best row."""

        def call(points: list[Points]) -> Iterable[dict[int, Any]]:
            self._recorder.deadline = self._deadline
            return mapper(points)

        return call
