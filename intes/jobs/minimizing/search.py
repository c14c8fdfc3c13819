"""The search of one call of `minimize`, with its cache, history, workers and callback."""

import contextlib
import math
import time
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from scipy.optimize import OptimizeResult

from intes.arrays import Points
from intes.engine.audit import Audit
from intes.engine.cache import Cache, box_size
from intes.engine.evaluation import Evaluate, Mapper, WantedConstraints, evaluator
from intes.engine.noise import NoiseWatch
from intes.engine.parallel import mapping
from intes.engine.recorder import Recorder
from intes.engine.replication import Draws, draw, result_of
from intes.engine.search import advance, run_to_end
from intes.engine.watching import as_stop_test, progress_bar
from intes.errors import InputWarning
from intes.inputs.history.file import HistoryFile
from intes.jobs.minimizing.domain import Domain
from intes.jobs.minimizing.history import EndOfFile, History
from intes.jobs.minimizing.noisy_history import NoisyHistory
from intes.jobs.minimizing.outcome import Outcome
from intes.kernels.compiling.jit import on_first_compilation
from intes.problems.compiled import Quadratic
from intes.problems.objective import Objective
from intes.strategies.base import Strategy
from intes.strategies.registry import BuiltinStrategy
from intes.strategies.third_party.base import ThirdPartyOptimiser

StopTest = Callable[[OptimizeResult], bool]
_SEARCH_SHARE = 0.9  # of max_time, in a noisy search; the rest is for its replications
_SPARES_A_CALL = 10  # a smaller budget keeps none back for the check for noise


class Limits(NamedTuple):
    budget: int
    target: float | None
    deadline: float | None  # on the monotonic clock


class Minimisation(ABC):
    """Sets up the strategy and the recorder, where a history says to, and then runs the search."""

    _noisy = False

    def __init__(
        self,
        objective: Objective | Quadratic,
        domain: Domain,
        strategy: BuiltinStrategy,
        seed: int | None,
        limits: Limits,
        history: History | None,
    ) -> None:
        self._objective, self._domain, self._deadline = objective, domain, limits.deadline
        self._history, self._start, budget = history, domain.x0, limits.budget

        def new_strategy(start: Points | None) -> Strategy[Any]:
            return strategy.create(domain.space_from(start), seed)

        if history:
            left = budget - history.file.unusable
            replays = seed is not None and history.row_count <= left
            self._start = history.find_start(domain.x0, new_strategy if replays else None)
            budget = max(left, history.row_count, 1)
        self._strategy = new_strategy(self._start)
        space, target = domain.space_from(self._start), limits.target
        # Nothing can beat -inf, so it ends the search even without a target.
        end = -math.inf if target is None else target
        self._recorder = Recorder(space.dimension, budget, end, False, dtype=space.dtype)
        self._outcome = Outcome(self._recorder, objective, target, space.widths, domain.variables)
        if isinstance(self._strategy, ThirdPartyOptimiser):
            self._outcome.third_party = self._strategy

    def run(
        self, workers: object, callback: Callable[..., object] | None, progress: bool
    ) -> Outcome:
        objective, recorder, history = self._objective, self._recorder, self._history
        wants_to_stop = None if callback is None else as_stop_test(callback, recorder.log.budget)
        self._workers = workers
        called = objective if isinstance(objective, Objective) else Objective(objective)
        needs_mapper = history is not None or (called.skip_errors and called.vectorized)
        try:
            with (
                on_first_compilation(),
                contextlib.closing(self._strategy),
                mapping(called, workers, needs_mapper, self._noisy) as mapper,
                progress_bar(recorder) if progress else contextlib.nullcontext(),
            ):
                self._carry_out(called, mapper, wants_to_stop)
            called.failures.check(called.evaluations)
        except BaseException as error:
            if history and called.failures.gave_up:
                history.file.retract_failures()
            self._outcome.attach_to(error)
            raise
        return self._outcome

    @abstractmethod
    def _carry_out(
        self, called: Objective, mapper: Mapper | None, wants_to_stop: StopTest | None
    ) -> None:
        """Search, and make any calls that follow the search."""

    def _evaluator(self, mapper: Mapper | None) -> Evaluate:
        objective, recorder = self._objective, self._recorder
        if self._history and mapper:
            mapper = self._history.around(self._starting_the_clock(mapper))
        else:
            recorder.deadline = self._deadline
        evaluate = evaluator(objective, recorder, mapper, WantedConstraints.by(self._strategy))
        if isinstance(objective, Objective):
            evaluate = self._outcome.audit = Audit(evaluate, recorder)
        return evaluate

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


class ExactMinimisation(Minimisation):
    """Takes every value at its word, and warns if f turns out to be noisy."""

    def __init__(
        self,
        objective: Objective | Quadratic,
        domain: Domain,
        strategy: BuiltinStrategy,
        seed: int | None,
        limits: Limits,
        file: HistoryFile | None,
        cache: bool,
        checks_noise: bool,
    ) -> None:
        history = None
        if file and isinstance(objective, Objective):
            history = History(file, objective, domain.columns)
        # A cache hides noise, so one call goes past it. A history could not replay that call.
        self._repeats = checks_noise and cache and not history and isinstance(objective, Objective)
        self._budget = budget = limits.budget
        if self._repeats and budget >= _SPARES_A_CALL and budget != box_size(domain.columns):
            limits = limits._replace(budget=budget - 1)
        super().__init__(objective, domain, strategy, seed, limits, history)
        self._cached, self._watch = cache or history is not None, NoiseWatch(domain.variables)
        if checks_noise:
            self._recorder.noise_watch = self._watch

    def _carry_out(
        self, called: Objective, mapper: Mapper | None, wants_to_stop: StopTest | None
    ) -> None:
        recorder, outcome, domain = self._recorder, self._outcome, self._domain
        evaluate = self._evaluator(mapper)
        if self._cached:
            evaluate = outcome.cache = Cache(evaluate, recorder, domain.space, domain.variables)
            if self._history:
                self._history.load(recorder, outcome.cache, WantedConstraints.by(self._strategy))
        self._search(evaluate, wants_to_stop)
        if outcome.audit:
            cut_short = outcome.stopped or recorder.overdue
            if self._repeats and called.evaluations < self._budget and not cut_short:
                self._repeat_best_point(called, mapper)
            outcome.audit.warn_of_noise()

    def _repeat_best_point(self, called: Objective, mapper: Mapper | None) -> None:
        if self._watch.evidence or not math.isfinite(self._recorder.kept_value):
            return
        point = self._recorder.log.best_point
        self._watch.note_run(self._recorder.trace())
        called.evaluations += 1
        try:
            again = draw(replace(called), point, 1, mapper)  # a copy keeps it out of the failures
        except Exception as error:  # this check must not cost the result
            warnings.warn(
                f"f raised {error!r} when x was evaluated again to check for noise. If f is "
                "deterministic, pass noisy=False",
                InputWarning,
                stacklevel=5,
            )
        else:
            self._watch.note_all([point], again.costs, again.overshoots)


class NoisyMinimisation(Minimisation):
    """Searches with the first part of the budget, and replicates its answer with the rest."""

    _history: NoisyHistory | None
    _noisy = True

    def __init__(
        self,
        objective: Objective | Quadratic,
        domain: Domain,
        strategy: BuiltinStrategy,
        seed: int | None,
        limits: Limits,
        file: HistoryFile | None,
        replications: int,
    ) -> None:
        history, deadline = None, limits.deadline
        if file and isinstance(objective, Objective):
            history = NoisyHistory(file, objective, domain.columns, limits.budget, replications)
        if deadline is not None:
            deadline -= (1 - _SEARCH_SHARE) * (deadline - time.monotonic())
        own = Limits(limits.budget - replications, None, deadline)  # a lucky draw must not end it
        super().__init__(objective, domain, strategy.under_noise(), seed, own, history)
        self._replications, self._last_deadline = replications, limits.deadline
        self._outcome.target = limits.target

    def _carry_out(
        self, called: Objective, mapper: Mapper | None, wants_to_stop: StopTest | None
    ) -> None:
        with contextlib.suppress(EndOfFile):
            self._search(self._evaluator(mapper), wants_to_stop)
        called.failures.check(called.evaluations)
        point = self._answer()
        if self._history and mapper:
            called.evaluations += self._history.unused_rows
            mapper = self._history.for_replications(mapper, point)
        draws = draw(called, point, self._replications, mapper, self._last_deadline)
        self._outcome.estimate = draws.estimate(called)
        if self._workers != 1 and (sign := self._sign_of_copies(draws)):
            warnings.warn(
                f"{sign}. If f holds a generator, the workers may get copies that draw the same "
                "numbers, and `fun` and `fun_se` are then wrong. Create a generator without a seed "
                "in each call of f",
                InputWarning,
                stacklevel=4,
            )

    def _sign_of_copies(self, draws: Draws) -> str | None:
        """What suggests that the workers repeat their noise. A `map` may copy f for each call."""
        if draws.return_in_order:
            return "the replications repeat their values in order"
        if callable(self._workers) and len(set(draws.outcomes)) == 1:
            return f"all {len(draws.costs):,} replications gave the same value"
        return None

    def _answer(self) -> Points:
        if self._history and self._history.replicated is not None:
            return self._history.replicated
        if not self._recorder.evaluations:  # a history has used up the search's budget
            return self._strategy.ask()[0] if self._start is None else self._start
        return result_of(self._strategy.recommend(), self._recorder, self._domain.space)
