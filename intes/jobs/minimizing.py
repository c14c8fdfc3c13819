"""The strategies as a library: `minimize`, and ask/tell through `create_strategy`."""

import contextlib
import math
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from intes.arrays import Ints
from intes.engine.cache import PATIENCE, Cache
from intes.engine.evaluation import evaluator
from intes.engine.parallel import mapping
from intes.engine.recorder import Recorder
from intes.engine.search import advance, parse_budget, pursue
from intes.engine.watching import as_stop_test, progress_bar
from intes.errors import InputError, InputWarning
from intes.inputs.values import FieldError, parse_integer, parse_real, shown
from intes.problems.compiled import Quadratic
from intes.problems.objective import Objective
from intes.space import LIMIT, Space, plain, plain_box
from intes.strategies.base import Strategy
from intes.strategies.registry import BuiltinStrategy

_STOPPED = 99  # scipy's status for a search that its callback has stopped


def create_strategy(
    name: str,
    dimension: int,
    *,
    seed: int | None = None,
    start: object = None,
    bounds: object = None,
    **options: object,
) -> Strategy[Any]:
    """A built-in strategy to drive yourself: `x = es.ask(); es.tell(f(x))`.

    `start` and `bounds` are [low, high], each side a number or one per coordinate; or one
    (low, high) pair per coordinate; or scipy's `Bounds`. The option `lambda` is spelled `lambda_`.
    """
    space = Space.create(dimension, start, bounds)
    return BuiltinStrategy.parse(name, options).create(space, _seed(seed))


def minimize(
    f: Callable[..., Any],
    x0: ArrayLike,
    strategy: str = "lattice",
    *,
    budget: float = 100_000,
    target: float | None = None,
    bounds: object = None,
    seed: int | None = None,
    vectorized: bool = False,
    args: object = (),
    callback: Callable[..., object] | None = None,
    cache: bool = False,
    workers: int | Callable[..., Iterable[Any]] = 1,
    progress: bool = False,
    **options: object,
) -> OptimizeResult:
    """Minimise f(x, *args) over the integers, starting from x0, in at most `budget` evaluations.

    f gets one int64 vector at a time, or a batch of shape (k, n) if `vectorized`. The search stops
    early at a value of at most `target`. `bounds` is as for `create_strategy`. Unknown keywords
    are options of the strategy.

    `callback(intermediate_result)` gets `x`, `fun` and `nfev` after each generation, and may
    raise `StopIteration`. With `cache`, f gets no point twice. `workers` is a number of processes,
    or a callable like `map`, and does not change the result. `progress` draws a bar.

    The result has `x`, `fun`, `nfev`, `success`, `status`, `message` and the run's `trace`.
    `success` means that the target was reached or, without one, that the search came to its own
    end with a finite value. If Ctrl-C or an exception ends the search, the result so far is that
    exception's attribute `result`.
    """
    point = _start_point(x0)
    space = _space_around(point, bounds)
    searcher = BuiltinStrategy.parse(strategy, options).create(space, _seed(seed))
    goal = None if target is None else parse_real(target)
    if not callable(f):
        raise InputError(f"f must be a function, got {shown(f)}")
    if vectorized and workers != 1:
        raise InputError("a vectorized f gets the whole batch at once, so it cannot have workers")
    wants_to_stop = None if callback is None else as_stop_test(callback)
    extra = args if isinstance(args, tuple) else (args,)
    function = _WithArguments(f, extra) if extra else f
    objective = function if isinstance(function, Quadratic) else Objective(function, vectorized)
    if isinstance(objective, Quadratic):
        objective(point)  # refuses another dimension
    # Nothing can beat -inf, so it ends the search even without a target.
    recorder = Recorder(
        len(point), parse_budget(budget), -math.inf if goal is None else goal, False
    )
    run = _Run(recorder, objective, goal)
    try:
        with (
            mapping(function, workers) as mapper,
            progress_bar(recorder) if progress else contextlib.nullcontext(),
        ):
            evaluate = evaluator(objective, recorder, mapper)
            if cache:
                evaluate = run.cache = Cache(evaluate, recorder, space)
            evaluate(point[None])
            if isinstance(objective, Quadratic) and not (cache or wants_to_stop):
                pursue(searcher, objective, recorder)
            while not (recorder.finished or run.stopped):
                advance(searcher, evaluate, recorder)
                run.stopped = wants_to_stop is not None and wants_to_stop(run.so_far())
    except BaseException as error:
        run.attach_to(error)
        raise
    return run.result()


@dataclass(frozen=True)
class _WithArguments:
    """A class, not a closure, so that the `map` of a process pool can pickle it."""

    function: Callable[..., Any]
    arguments: tuple[object, ...]

    def __call__(self, x: Ints) -> Any:
        return self.function(x, *self.arguments)


@dataclass
class _Run:
    """Words the state of a search as scipy's result."""

    recorder: Recorder
    objective: Objective | Quadratic
    target: float | None
    cache: Cache | None = None
    stopped: bool = False

    def so_far(self, **more: object) -> OptimizeResult:
        recorder, objective = self.recorder, self.objective
        nfev = objective.evaluations if isinstance(objective, Objective) else recorder.evaluations
        x = recorder.log.best_point.copy()
        return OptimizeResult(x=x, fun=recorder.best_value, nfev=nfev, **more)  # type: ignore[call-arg]

    def result(self) -> OptimizeResult:
        (status, message), trace = self._verdict(), self.recorder.trace()
        tied = isinstance(self.objective, Objective)
        tied = tied and len(trace.improved_at) == 1 < trace.evaluations
        if tied and math.isfinite(trace.best_value):
            message += f"; all {trace.evaluations:,} values tie at {trace.best_value:g}, so x is x0"
            warnings.warn(f"f is flat wherever it was tried: {message}", InputWarning, stacklevel=3)
        return self.so_far(success=status == 0, status=status, message=message, trace=trace)

    def attach_to(self, error: BaseException) -> None:
        """The note shows in the traceback, for whoever does not catch the error."""
        self.recorder.catch_up()
        if self.recorder.evaluations:
            message, trace = f"ended by {type(error).__name__}", self.recorder.trace()
            result = self.so_far(success=False, status=2, message=message, trace=trace)
            with contextlib.suppress(AttributeError):  # a frozen exception takes no attribute
                error.result = result  # type: ignore[attr-defined]
                error.add_note(
                    f"The best of {trace.evaluations:,} evaluations was {result.fun!r}, "
                    f"at x = {result.x.tolist()}. This exception's `result` holds it."
                )

    def _verdict(self) -> tuple[int, str]:
        best = self.recorder.best_value
        if best == -math.inf:
            return 1, "f returned -inf, which is no minimum"
        squares = np.square(self.recorder.log.best_point, dtype=np.float64).sum()
        if -(2**63) <= best < -(2**53) and squares >= 2**63:
            return 1, "f seems to overflow int64 at x; give bounds, or compute with x.astype(float)"
        if self.target is not None and best <= self.target:
            return 0, "reached the target"
        if self.stopped and not self.recorder.finished:
            return _STOPPED, "the callback stopped the search"
        message = "used the whole budget"
        if self.cache and self.cache.exhausted:
            message = "evaluated every point within the bounds"
        elif self.cache and self.cache.stalled:
            message = f"found no new point in {PATIENCE:,} tries"
        if best == math.inf:
            return 1, f"{message}; every value was undefined or infinite"
        return int(self.target is not None), message


def _start_point(x0: ArrayLike) -> Ints:
    try:
        point = np.atleast_1d(np.squeeze(np.asarray(plain(x0))))
    except ValueError:  # rows of different lengths
        point = np.empty(0)
    if point.ndim != 1 or not point.size or point.dtype.kind not in "fiub":
        raise InputError(f"x0 must be a vector of integers, got {shown(x0)}")
    if not ((np.abs(point.astype(np.float64)) < LIMIT) & (np.rint(point) == point)).all():
        raise InputError(f"x0 must hold integers within ±2^52, got {shown(x0)}")
    return point.astype(np.int64)


def _space_around(point: Ints, bounds: object) -> Space:
    bounds = plain_box(bounds)
    try:
        return Space.create(len(point), (point, point), bounds)
    except FieldError as error:
        if error.path != ("start",):
            raise
    low, high = Space.create(len(point), None, bounds).bounds
    i = ((point < low) | (point > high)).argmax()
    raise InputError(f"x0 lies outside the bounds in coordinate {i + 1}: {low[i]} to {high[i]}")


def _seed(seed: object) -> int | None:
    if seed is not None and parse_integer(seed) < 0:
        raise InputError(f"the seed must not be negative, got {seed}")
    return None if seed is None else parse_integer(seed)
