"""The strategies as a library: `minimize`, and ask/tell through `create_strategy`."""

import contextlib
import math
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from intes.arrays import Points
from intes.engine.audit import Audit
from intes.engine.cache import Cache
from intes.engine.evaluation import WantedConstraints, evaluator
from intes.engine.parallel import mapping
from intes.engine.recorder import Recorder
from intes.engine.search import advance, parse_budget, run_to_end
from intes.engine.watching import as_stop_test, progress_bar
from intes.errors import InputError
from intes.inputs.values import parse_real, shown
from intes.jobs.minimizing.arguments import (
    Seed,
    parse_seconds,
    parse_seed,
    parse_strategy,
    space_around,
    start_point,
)
from intes.jobs.minimizing.outcome import Outcome
from intes.kernels.compiling.jit import on_first_compilation
from intes.problems.compiled import Quadratic
from intes.problems.constraints import BlackBox, parse_constraints
from intes.problems.objective import Objective
from intes.space import Space, parse_dimension
from intes.strategies.base import Strategy
from intes.strategies.linear_constraints.start import check_linear_constraints, solving_before


def create_strategy(
    name: str,
    dimension: int,
    *,
    seed: Seed = None,
    start: object = None,
    bounds: object = None,
    integrality: object = None,
    constraints: object = None,
    **options: object,
) -> Strategy[Any]:
    """A built-in strategy to drive yourself: `x = es.ask(); es.tell(f(x))`.

    `start` and `bounds` are [low, high], each side a number or one per coordinate; or one
    (low, high) pair per coordinate; or scipy's `Bounds`. `integrality` has 1 for each integer
    variable and 0 for each real one. `constraints` are linear ones, for a strategy that uses them;
    the values of any others go to `tell`. The option `lambda` is spelled `lambda_`.
    """
    rows, black_box = parse_constraints(constraints, parse_dimension(dimension))
    advice = "give their values to tell(values, constraints), as numbers that must be at most 0"
    if black_box and black_box.parts:
        raise InputError(f"a strategy cannot call nonlinear constraints itself: {advice}")
    space = Space.create(dimension, start, bounds, integrality, rows)
    check_linear_constraints(space)
    strategy = parse_strategy(name, options).create(space, parse_seed(seed))
    if rows and not strategy.keeps_rows:
        raise InputError(f"{name} does not use linear constraints: {advice}")
    return strategy


def minimize(
    f: Callable[..., Any],
    x0: ArrayLike,
    strategy: str = "lattice",
    *,
    budget: float = 100_000,
    target: float | None = None,
    max_time: float | None = None,
    bounds: object = None,
    integrality: object = None,
    constraints: object = None,
    seed: Seed = None,
    vectorized: bool = False,
    args: object = (),
    callback: Callable[..., object] | None = None,
    cache: bool = False,
    workers: int | Callable[..., Iterable[Any]] = 1,
    progress: bool = False,
    **options: object,
) -> OptimizeResult:
    """Minimise f(x, *args), starting from x0, in at most `budget` evaluations.

    f gets one vector at a time, or a batch of shape (k, n) if `vectorized`: int64, or float64 if
    `integrality` makes any variable real. The search stops early at a value of at most `target`, or
    after `max_time` seconds. `bounds` and `integrality` are as for `create_strategy`, and
    `constraints` as in scipy. Unknown keywords are options of the strategy.

    `callback(intermediate_result)` gets `x`, `fun`, `maxcv` and `nfev` after each generation, and
    may raise `StopIteration`. With `cache`, f gets no point twice. `workers` is a number of
    processes, or a callable like `map`, and does not change the result. `progress` draws a bar.

    The result has `x`, `fun`, `maxcv`, `nfev`, `success`, `status`, `message` and the run's
    `trace`. `success` means that the target was reached or, without one, that the search came to
    its own end at a feasible point with a finite value. If Ctrl-C or an exception ends the search,
    the result so far is that exception's attribute `result`.
    """
    deadline = None if max_time is None else time.monotonic() + parse_seconds(max_time)
    chosen, point = parse_strategy(strategy, options), start_point(x0, integrality)
    rows, black_box = parse_constraints(constraints, len(point))
    space = space_around(point, bounds, integrality, rows)
    with solving_before(deadline):
        check_linear_constraints(space)
        objective = _objective(f, args, vectorized, space, black_box)
        searcher = chosen.create(space, parse_seed(seed))
    if vectorized and workers != 1:
        raise InputError("a vectorized f gets the whole batch at once, so it cannot have workers")
    goal = None if target is None else parse_real(target)
    # Nothing can beat -inf, so it ends the search even without a target.
    end = -math.inf if goal is None else goal
    recorder = Recorder(len(point), parse_budget(budget), end, False, dtype=space.dtype)
    recorder.deadline = deadline
    wants_to_stop = None if callback is None else as_stop_test(callback, recorder.log.budget)
    outcome = Outcome(recorder, objective, goal, space.widths)
    try:
        with (
            solving_before(deadline),
            on_first_compilation(),
            mapping(objective.call if isinstance(objective, Objective) else f, workers) as mapper,
            contextlib.closing(searcher),
            progress_bar(recorder) if progress else contextlib.nullcontext(),
        ):
            evaluate = evaluator(objective, recorder, mapper, WantedConstraints.by(searcher))
            if isinstance(objective, Objective):
                evaluate = outcome.audit = Audit(evaluate, recorder)
            if cache:
                evaluate = outcome.cache = Cache(evaluate, recorder, space)
            evaluate(point[None])
            if isinstance(objective, Quadratic) and not (cache or wants_to_stop):
                run_to_end(searcher, objective, recorder)
            while not (recorder.finished or outcome.stopped):
                advance(searcher, evaluate, recorder)
                outcome.stopped = wants_to_stop is not None and wants_to_stop(outcome.so_far())
    except BaseException as error:
        outcome.attach_to(error)
        raise
    return outcome.result()


def _objective(
    f: Callable[..., Any], args: object, vectorized: bool, space: Space, black_box: BlackBox | None
) -> Objective | Quadratic:
    if not callable(f):
        raise InputError(f"f must be a function, got {shown(f)}")
    extra = args if isinstance(args, tuple) else (args,)
    if isinstance(f, Quadratic) and not extra:
        f(space.start[0].astype(int))  # refuses another dimension
        f = f.with_integrality(space.integrality)
        if not (space.rows or black_box):
            return f
    function = _WithArguments(f, extra) if extra else f
    return Objective(function, vectorized, constraints=black_box, rows=space.rows)


@dataclass(frozen=True)
class _WithArguments:
    """A class, not a closure, so that the `map` of a process pool can pickle it."""

    function: Callable[..., Any]
    arguments: tuple[object, ...]

    def __call__(self, x: Points) -> Any:
        return self.function(x, *self.arguments)
