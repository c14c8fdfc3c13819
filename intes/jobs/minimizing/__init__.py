"""The strategies as a library: `minimize`, and ask/tell through `create_strategy`."""

import contextlib
import os
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from intes.engine.search import parse_budget
from intes.errors import InputError
from intes.inputs.history.file import open_history
from intes.inputs.values import parse_real, shown
from intes.jobs.minimizing.arguments import (
    Seed,
    count_replications,
    parse_noisy,
    parse_path,
    parse_seconds,
    parse_seed,
    parse_skipping,
    parse_strategy,
)
from intes.jobs.minimizing.domain import Domain
from intes.jobs.minimizing.search import ExactMinimisation, Limits, NoisyMinimisation
from intes.problems.compiled import Quadratic
from intes.problems.constraints import parse_constraints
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
    x0: ArrayLike | Mapping[str, object] | None = None,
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
    variables: Mapping[str, Mapping[str, object]] | None = None,
    on_error: str = "raise",
    history: str | os.PathLike[str] | None = None,
    noisy: bool | None = None,
    replications: int | None = None,
    **options: object,
) -> OptimizeResult:
    """Minimise f(x, *args), starting from x0, in at most `budget` evaluations.

    f gets one vector at a time, or a batch of shape (k, n) if `vectorized`: int64, or float64 if
    `integrality` makes any variable real. The search stops early at a value of at most `target`, or
    after `max_time` seconds. `bounds` and `integrality` are as for `create_strategy`, and
    `constraints` as in scipy. Unknown keywords are options of the strategy.

    `variables` names the variables in place of `bounds` and `integrality`, each as {"integer":
    [low, high]} or {"real": [low, high]}, with "log": True for a log scale, or as {"values":
    [...]}. Every x is then a dict, and x0 is optional. f may return (value, constraints), with
    numbers that must be at most 0. With `on_error="skip"`, an exception or a dead worker makes one
    undefined point. `history` is a CSV file that keeps every evaluation, and may hold earlier ones.

    With `noisy`, f's values are random and their mean is minimised. `x` is then the point that the
    strategy recommends, `fun` the mean of `replications` fresh evaluations there, and `fun_se` its
    standard error. They come out of the budget: by default a tenth of it, and at most 100.
    `noisy=False` says that f is deterministic, and turns the checks for noise off.

    `callback(intermediate_result)` gets `x`, `fun`, `maxcv` and `nfev` after each generation, and
    may raise `StopIteration`. With `cache`, the search evaluates no point twice; one last call,
    within the budget, then repeats the best point to check f for noise. `workers` is a number of
    processes, or a callable like `map`, and does not change the result of a deterministic f.
    `progress` draws a bar.

    The result has `x`, `fun`, `maxcv`, `nfev`, `success`, `status`, `message` and the run's
    `trace`; after skipping, also `failures` and the first `traceback`. `success` means that the
    target was reached or, without one, that the search came to its own end at a feasible point with
    a finite value. If Ctrl-C or an exception ends the search, the result so far is that exception's
    attribute `result`.
    """
    deadline = None if max_time is None else time.monotonic() + parse_seconds(max_time)
    chosen, path = parse_strategy(strategy, options), parse_path(history)
    domain = Domain.parse(x0, variables, bounds, integrality, constraints, path)
    if vectorized and workers != 1:
        raise InputError("a vectorized f gets the whole batch at once, so it cannot have workers")
    function, skip = _with_arguments(f, args), parse_skipping(on_error)
    limits = Limits(parse_budget(budget), None if target is None else parse_real(target), deadline)
    noisy = parse_noisy(noisy)
    replications = count_replications(noisy, replications, limits.budget, cache)
    with solving_before(deadline), contextlib.ExitStack() as stack:
        check_linear_constraints(domain.space)
        file = stack.enter_context(open_history(path, domain.columns)) if path else None
        if file:
            domain = domain.keeping([entry.x for entry in file.entries])
        objective = _objective(
            function, domain, vectorized, skip, may_compile=not (file or replications)
        )
        setup = objective, domain, chosen, parse_seed(seed), limits, file
        search = (
            NoisyMinimisation(*setup, replications)
            if replications
            else ExactMinimisation(*setup, cache, checks_noise=noisy is None)
        )
        outcome = search.run(workers, callback, progress)
    return outcome.result()


def _objective(
    f: Callable[..., Any], domain: Domain, vectorized: bool, skip: bool, may_compile: bool
) -> Objective | Quadratic:
    space = domain.space
    if isinstance(f, Quadratic):
        if domain.variables:
            raise InputError("a quadratic takes a vector, so give it `bounds` and no `variables`")
        f(space.start[0].astype(int))  # refuses another dimension
        f = f.with_integrality(space.integrality)
        if may_compile and not (space.rows or domain.black_box):
            return f
    objective = Objective(f, vectorized, False, domain.black_box, space.rows, skip_errors=skip)
    return objective.on(domain.variables)


def _with_arguments(f: Callable[..., Any], args: object) -> Callable[..., Any]:
    if not callable(f):
        raise InputError(f"f must be a function, got {shown(f)}")
    extra = args if isinstance(args, tuple) else (args,)
    return _WithArguments(f, extra) if extra else f


@dataclass(frozen=True)
class _WithArguments:
    """A class, not a closure, so that the `map` of a process pool can pickle it."""

    function: Callable[..., Any]
    arguments: tuple[object, ...]

    def __call__(self, x: object) -> Any:
        return self.function(x, *self.arguments)
